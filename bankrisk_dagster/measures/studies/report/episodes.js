// Returns and drawdowns through time, and each stress test as a whole.

import { COLORS, drawChart, lineTrace, PERCENT_AXIS, tooltip } from "report/charts.js";
import { showFigure } from "report/dom.js";
import { showGrouped, showRows } from "report/estimates.js";
import { capitalized, counted, fixed, percent, quarter, spaced } from "report/format.js";
import { toQuarter } from "report/panels.js";
import { frames, QUARTER_STEP } from "report/store.js";
import { numberColumn, textColumn } from "report/table.js";

const portfolios = () => ({
  "high liquidity risk": { color: COLORS.second },
  "low liquidity risk": { color: COLORS.main },
  "all banks": { color: COLORS.third, width: 1 },
  market: { color: COLORS.grey, dash: "dash" },
  "borrowers with a credit line": { color: COLORS.main, dash: "dot", visible: "legendonly" },
  "borrowers without a credit line": { color: COLORS.second, dash: "dot", visible: "legendonly" },
});

const drawPaths = (node, rows) => {
  const hover = (row) => tooltip(`${row.date}: ${percent(row.cumulative_return)}`, counted(row.stocks, "stock"));
  const line = ([name, style]) =>
    lineTrace(
      rows.filter((row) => row.portfolio === name),
      (row) => row.cumulative_return,
      { name: capitalized(name), step: 10, hover, ...style },
    );
  drawChart(node, Object.entries(portfolios()).map(line), { yaxis: PERCENT_AXIS });
};

function drawDrawdowns(node) {
  const line = (column, name, color) => {
    const hover = (row) => tooltip(`${quarter(row.date)}: ${percent(row[column])}`, counted(row.banks, "filer"));
    return lineTrace(frames.system_drawdowns, (row) => row[column], {
      name,
      color,
      hover,
      step: QUARTER_STEP,
      dots: true,
    });
  };
  drawChart(node, [line("gross_drawdown", "Gross", COLORS.main), line("net_drawdown", "Net", COLORS.second)], {
    yaxis: PERCENT_AXIS,
  });
}

const ratioColumn = (label, ratio) => ({
  label,
  fields: Object.fromEntries(
    ["before", "after"].map((when) => [`${label} ${when} (fraction)`, (row) => row[`${ratio}_ratio_${when}`]]),
  ),
  value: (row) => row[`${ratio}_ratio_after`],
  format: (after, row) =>
    (row[`${ratio}_ratio_before`] == null ? "" : `${percent(row[`${ratio}_ratio_before`])} to `) + percent(after),
});

const TOTAL_COLUMNS = [
  textColumn("Exercise", "exercise", { class: "name" }),
  numberColumn("Banks", "banks", fixed),
  ...Object.entries({ Common: "common", "Tier 1": "tier1", "Total capital": "total", Leverage: "leverage" }).map(
    (pair) => ratioColumn(...pair),
  ),
  numberColumn("Below the threshold", "banks_failing", fixed, { unit: "banks" }),
];

export function showEpisodes() {
  showGrouped("return-paths", frames.return_paths, {
    label: "Window",
    groupOf: (row) => capitalized(spaced(row.study)),
    first: (row) => row.study === "covid_crash",
    asOf: (row) => `to ${row.date}`,
    draw: drawPaths,
  });
  showFigure("system-drawdowns", frames.system_drawdowns, toQuarter, drawDrawdowns);
  showRows("stress-totals", frames.stress_totals, TOTAL_COLUMNS);
}
