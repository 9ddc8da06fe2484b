// The look of every chart, and lines and bands that stop at gaps in the data.

import { present } from "report/dom.js";
import { DAY, daysBetween, shifted } from "report/format.js";

const COLOR_NAMES = "main second third fourth grey rule caution grid ink panel green orange red".split(" ");
export const COLORS = {};

// From the style sheet, which has them for light and for dark.
export function readColors() {
  const style = getComputedStyle(document.body);
  for (const name of COLOR_NAMES) COLORS[name] = style.getPropertyValue(`--${name}`).trim();
  COLORS.series = style.getPropertyValue("--series").trim().split(" ");
}

// One of many lines, told apart by its dashes too.
export const seriesStyle = (at) => ({
  color: COLORS.series[at % COLORS.series.length],
  dash: ["solid", "dash", "dot"][Math.floor(at / 3) % 3],
});

// Plotly reads a subset of HTML in its labels.
export const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
export const tooltip = (...lines) => present(lines).map(literal).join("<br>");

// A caution as short lines, since a tooltip does not wrap.
export const cautionLines = (caution) => caution && `Caution: ${caution}`.match(/\S.{0,55}(?=\s|$)|\S+/g);

// Rings around the points that carry a caution.
export const cautionMarks = (rows, valueOf) => ({
  name: "Caution",
  mode: "markers",
  x: rows.map((row) => row.date),
  y: rows.map(valueOf),
  marker: { symbol: "circle-open", size: 9, color: COLORS.caution },
  hoverinfo: "skip",
});

export function drawChart(node, traces, { xaxis, yaxis, ...layout } = {}) {
  const axis = { gridcolor: COLORS.grid, zerolinecolor: COLORS.rule, automargin: true, fixedrange: true };
  // The window may have changed size while the chart was hidden.
  if (node.querySelector(".main-svg")?.clientWidth !== node.clientWidth) Plotly.purge(node);
  Plotly.react(
    node,
    traces,
    {
      font: { family: getComputedStyle(node).fontFamily, size: 12, color: COLORS.ink },
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      margin: { l: 8, r: 12, t: 8, b: 8 },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
      showlegend: true,
      hovermode: "closest",
      hoverlabel: { bgcolor: COLORS.panel, bordercolor: COLORS.rule, font: { color: COLORS.ink }, align: "left" },
      // Dragging must scroll the page on a phone.
      dragmode: false,
      xaxis: { ...axis, type: "date", showgrid: false, ticks: "outside", tickcolor: COLORS.rule, ...xaxis },
      yaxis: { ...axis, separatethousands: true, exponentformat: "none", ...yaxis },
      ...layout,
    },
    { displayModeBar: false, responsive: true, showTips: false },
  );
}

// Splits dated rows wherever a value is missing, a period is skipped or a new `stretch` begins.
export function unbrokenRuns(rows, valueOf, step) {
  const runs = [];
  let before = null;
  for (const row of rows) {
    const known = valueOf(row) != null;
    if (known && before && daysBetween(before.date, row.date) <= step && before.stretch === row.stretch)
      runs.at(-1).push(row);
    else if (known) runs.push([row]);
    before = known ? row : null;
  }
  return runs;
}

export function lineTrace(rows, valueOf, { name, step, color, hover, dash, width = 2, dots = false, ...rest }) {
  const runs = unbrokenRuns(rows, valueOf, step);
  const along = (pick, atGap = null) => runs.flatMap((run) => [...run.map((row) => pick(row, run)), atGap]);
  return {
    name,
    mode: "lines+markers",
    x: along((row) => row.date),
    y: along(valueOf),
    line: { color, dash, width },
    marker: {
      color,
      opacity: 1,
      line: { width: 0 },
      size: along((_, run) => (dots || run.length === 1 ? 2 * width + 1 : 0), 0),
    },
    hovertext: along(hover, ""),
    hoverinfo: "text",
    ...rest,
  };
}

export function bandTrace(rows, lowOf, highOf, { step, color = `${COLORS.grey}2e`, ...rest }) {
  const outline = unbrokenRuns(rows, lowOf, step).flatMap((run) => {
    const edge =
      run.length > 1
        ? run.map((row) => [row.date, row])
        : [-1, 1].map((side) => [shifted(run[0].date, (side * step) / 5), run[0]]);
    const low = edge.map(([date, row]) => [date, lowOf(row)]);
    return [...low, ...edge.map(([date, row]) => [date, highOf(row)]).reverse(), [null, null]];
  });
  const [x, y] = [0, 1].map((part) => outline.map((point) => point[part]));
  return { x, y, mode: "lines", line: { width: 0 }, fill: "toself", fillcolor: color, hoverinfo: "skip", ...rest };
}

export function quarterBars(rows, valueOf, { color, pattern = "", hover, ...rest }) {
  return {
    type: "bar",
    // Centred on the quarter that ends on the date.
    x: rows.map((row) => shifted(row.date, -45)),
    y: rows.map(valueOf),
    width: 76 * DAY,
    marker: { color, pattern: { shape: pattern, fillmode: "overlay", fgcolor: COLORS.panel, size: 5 } },
    hovertext: rows.map(hover),
    hoverinfo: "text",
    ...rest,
  };
}

export const PERCENT_AXIS = { tickformat: ".2~%" };
