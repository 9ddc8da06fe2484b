// Bank failures against bad loans.

import { COLORS, drawChart, PERCENT_AXIS, tooltip } from "report/charts.js";
import { showFigure } from "report/dom.js";
import { counted, percent, quarter } from "report/format.js";
import { toQuarter } from "report/panels.js";
import { frames } from "report/store.js";

function drawFailures(node) {
  const rows = frames.failures;
  const dots = {
    mode: "markers",
    x: rows.map((row) => row.creditworthiness),
    y: rows.map((row) => row.failures),
    marker: { color: COLORS.main, size: 7, opacity: 0.6 },
    hovertext: rows.map((row) =>
      tooltip(
        `${quarter(row.date)}: ${counted(row.failures, "failure")}`,
        `Bad loans ${percent(row.creditworthiness, 2)}`,
      ),
    ),
    hoverinfo: "text",
  };
  drawChart(node, [dots], {
    showlegend: false,
    xaxis: { type: "linear", ...PERCENT_AXIS, title: { text: "Bad loans, % of all banks' loans" } },
  });
}

export const show = () => showFigure("failures", frames.failures, toQuarter, drawFailures);
