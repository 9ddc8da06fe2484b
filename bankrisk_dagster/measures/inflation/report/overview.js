// Inflation losses of all banks, by class of claim.

import { COLORS, drawChart, PERCENT_AXIS, quarterBars, tooltip } from "report/charts.js";
import { byId, showFigure } from "report/dom.js";
import { counted, percent, quarter } from "report/format.js";
import { showHeadline, toQuarter } from "report/panels.js";
import { frames } from "report/store.js";

function drawInflation(node) {
  const rows = frames.inflation_by_class;
  const classes = [
    ["loans", "Other loans", COLORS.main],
    ["mortgages", "Mortgages", COLORS.third],
    ["mortgage_backed", "MBS", COLORS.second],
    ["securities", "Other securities", COLORS.fourth],
    ["liabilities", "Liabilities", COLORS.rule],
  ];
  const bars = classes.map(([column, name, color]) =>
    quarterBars(rows, (row) => row[column], {
      name,
      color,
      hover: (row) => tooltip(`${quarter(row.date)}: ${name} ${percent(row[column])}`),
    }),
  );
  const hover = (row) =>
    tooltip(`${quarter(row.date)}: net ${percent(row.total)}`, counted(row.groups, "banking group"));
  const net = { ...quarterBars(rows, (row) => row.total, { name: "Net", hover }), type: "scatter", mode: "markers" };
  net.marker = { color: COLORS.panel, size: 5, line: { color: COLORS.ink, width: 1.2 } };
  drawChart(node, [...bars, net], { barmode: "relative", yaxis: PERCENT_AXIS });
}

export function show() {
  showHeadline("Inflation ΔV", frames.inflation_by_class.at(-1), (row) => [
    percent(row.total),
    `of Tier 1 capital if rates ${byId("system-inflation").querySelector(".move").textContent}, over ${counted(row.groups, "banking group")}`,
    quarter(row.date),
  ]);
  showFigure("system-inflation", frames.inflation_by_class, toQuarter, drawInflation);
}
