// Draws charts as they come into sight, and the rest little by little. All at once would hold up a page for seconds.

import { loadChartLibrary } from "report/chunks.js";

const [FIRST_PAUSE, PAUSE] = [2000, 200];
const waiting = new Map();
let timer;

async function drawNow(chart) {
  await loadChartLibrary();
  const draw = waiting.get(chart);
  waiting.delete(chart);
  inSight.unobserve(chart);
  // What is hidden is drawn anew when it is next shown.
  if (!chart.closest("[hidden]")) draw?.();
}

const inSight = new IntersectionObserver((entries) =>
  entries.filter((entry) => entry.isIntersecting).forEach((entry) => drawNow(entry.target)),
);

async function drawNext() {
  const [chart] = waiting.keys();
  if (chart) await drawNow(chart);
  clearTimeout(timer);
  if (waiting.size) timer = setTimeout(drawNext, PAUSE);
}

// The chart is emptied at once, so that it never shows the figures of the page before.
export function drawLater(chart, draw) {
  globalThis.Plotly?.purge(chart);
  waiting.set(chart, draw);
  inSight.unobserve(chart);
  inSight.observe(chart);
  clearTimeout(timer);
  timer = setTimeout(drawNext, FIRST_PAUSE);
}
