// What the panels with statistical results have in common.

import { COLORS, drawChart, literal } from "report/charts.js";
import { byId, element, setOptions, showFigure } from "report/dom.js";
import { counted, fixed } from "report/format.js";
import { indexBy } from "report/store.js";
import { sortableTable } from "report/table.js";

const SIGNIFICANT = 0.05;

export const pValue = (p) => (p < 0.001 ? "< 0.001" : fixed(p, 3));

export const evidence = (row) =>
  `p ${row.p_value == null ? "unknown" : pValue(row.p_value)}, ${counted(row.n_obs, "bank")}`;

const isSignificant = (row) => row.p_value != null && row.p_value < SIGNIFICANT;

export const boldIfSignificant = (row, text) => (isSignificant(row) ? element("strong", {}, text) : text);

// A figure with a menu, which shows one group of its rows at a time. `start(node)` gives the function that draws them.
export function showGrouped(id, rows, { label, groupOf, first = () => false, asOf, start }) {
  const select = element("select", {});
  const groups = indexBy(rows, groupOf);
  const draw = rows.length && start(byId(id).querySelector(".body"));
  const show = () => showFigure(id, groups(select.value), asOf, () => draw(groups(select.value)));
  if (rows.length) {
    setOptions(
      select,
      [...new Set(rows.map(groupOf))].map((name) => [name, name]),
    );
    select.value = groupOf(rows.find(first) ?? rows[0]);
    select.addEventListener("change", show);
    byId(id)
      .querySelector(".body")
      .before(element("div", { class: "controls" }, element("label", {}, label, select)));
  }
  show();
}

export const tableOf = (columns) => (node) => {
  const table = sortableTable(node);
  return (rows) => table(columns, rows);
};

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
