// A small line of a figure's history beside its peers' median. It fits into a table, and so onto a printed page.

import { unbrokenRuns } from "report/charts.js";
import { daysBetween, figureText } from "report/format.js";

const [WIDTH, HEIGHT, MARGIN] = [120, 22, 3];

function shape(name, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [attribute, value] of Object.entries(attributes)) node.setAttribute(attribute, value);
  node.append(...children);
  return node;
}

export function sparkline({ measure, rows, peers, lastKnown, step, when }, years) {
  const within = (all, from) => all.filter(({ date }) => date >= from && date <= lastKnown.date);
  const own = rows.filter((row) => row[measure.name] != null && daysBetween(row.date, lastKnown.date) <= years * 366);
  if (own.length < 2) return null;
  const [first, medians] = [own[0], within(peers, own[0].date)];
  const values = [...own.map((row) => row[measure.name]), ...medians.map((row) => row.p50)];
  const [low, high] = [Math.min(...values), Math.max(...values)];
  // All lines of a table span the same years, so a short history is a short line.
  const span = years < 100 ? years * 366 : daysBetween(first.date, lastKnown.date);
  const x = (row) => WIDTH - MARGIN - ((WIDTH - 2 * MARGIN) * daysBetween(row.date, lastKnown.date)) / span;
  const y = (value) => HEIGHT - MARGIN - (HEIGHT - 2 * MARGIN) * (high > low ? (value - low) / (high - low) : 0.5);
  const line = (source, name, kind) => {
    const runs = unbrokenRuns(source, (row) => row[name], step);
    const points = (run) => run.map((row) => `${x(row).toFixed(1)} ${y(row[name]).toFixed(1)}`);
    return shape("path", { class: kind, d: runs.map((run) => `M${points(run).join("L")}h0`).join("") });
  };
  const label = `From ${figureText(measure, first[measure.name])} in ${when(first.date)}`;
  return shape(
    "svg",
    { class: "sparkline", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img" },
    shape("title", {}, label),
    line(medians, "p50", "peers"),
    line(within(rows, first.date), measure.name, "own"),
    shape("circle", { cx: x(lastKnown), cy: y(lastKnown[measure.name]), r: 2.2 }),
  );
}

export const trendColumn = (years, standingOf = (row) => row) => ({
  label: "Trend",
  unit: years < 100 ? `${years} years` : "all years",
  text: true,
  class: "trend",
  fields: {},
  value: (row) => standingOf(row).lastKnown ?? "",
  format: (lastKnown, row) => lastKnown && sparkline(standingOf(row), years),
});
