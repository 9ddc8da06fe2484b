// What the panels with statistical results have in common.

import { COLORS, drawChart, literal } from "report/charts.js";
import { controlIn, fromMenu } from "report/controls.js";
import { byId, element, present, showFigure } from "report/dom.js";
import { counted, fixed } from "report/format.js";
import { showTable } from "report/table.js";

const SIGNIFICANT = 0.05;

export const pValue = (p) => (p < 0.001 ? "< 0.001" : fixed(p, 3));

export const evidence = (row) =>
  `p ${row.p_value == null ? "unknown" : pValue(row.p_value)}, ${counted(row.n_obs, "bank")}`;

const isSignificant = (row) => row.p_value != null && row.p_value < SIGNIFICANT;

export const boldIfSignificant = (row, text) => (isSignificant(row) ? element("strong", {}, text) : text);

// A figure with a menu, which shows one group of its rows at a time.
export function showGrouped(id, rows, { label, groupOf, first = () => false, asOf, draw }) {
  if (rows.length === 0) return showFigure(id, rows);
  if (!controlIn(byId(id), id)) {
    const menu = element("label", {}, label, element("select", { name: id }));
    byId(id)
      .querySelector(".body")
      .before(element("div", { class: "controls" }, menu));
  }
  const pairs = [...new Set(rows.map(groupOf))].map((name) => [name, name]);
  const group = fromMenu(controlIn(byId(id), id), pairs, groupOf(rows.find(first) ?? rows[0]));
  const shown = rows.filter((row) => groupOf(row) === group);
  showFigure(id, shown, asOf, (node) => draw(node, shown));
  byId(id).dataset.asOf = present([group, byId(id).dataset.asOf]).join(", ");
}

export const tableOf = (columns) => (node, rows) => showTable(node, columns, rows);
export const showRows = (id, rows, columns, options) =>
  showFigure(id, rows, null, (node) => showTable(node, columns, rows, options));

export function estimateDots(rows, labelOf, valueOf, { color = COLORS.main, hover, ...rest }) {
  return {
    mode: "markers",
    x: rows.map(valueOf),
    y: rows.map((row) => literal(labelOf(row))),
    marker: { color, size: 8, symbol: rows.map((row) => (isSignificant(row) ? "circle" : "circle-open")) },
    hovertext: rows.map(hover),
    hoverinfo: "text",
    ...rest,
  };
}

export function drawEstimates(node, traces, names, xaxis) {
  const labels = names.map(literal);
  node.style.height = `${Math.max(200, 21 * labels.length + 70)}px`;
  drawChart(node, traces, {
    showlegend: traces.length > 1,
    xaxis: { type: "linear", showgrid: true, rangemode: "tozero", ...xaxis },
    yaxis: { type: "category", categoryorder: "array", categoryarray: labels, autorange: "reversed", dtick: 1 },
  });
}
