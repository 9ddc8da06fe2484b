// The back-test on securities, and losses by size of holder.

import { COLORS, drawChart, lineTrace, PERCENT_AXIS, tooltip } from "report/charts.js";
import { showFigure } from "report/dom.js";
import { capitalized, counted, money, percent, quarter } from "report/format.js";
import { toQuarter } from "report/panels.js";
import { frames, indexBy, QUARTER_STEP } from "report/store.js";

function drawBacktest(node) {
  const line = (column, name, options) => {
    const hover = (row) => tooltip(`${quarter(row.date)}: ${money(row[column])}`, name, counted(row.banks, "bank"));
    return lineTrace(frames.securities_backtest, (row) => row[column] / 1000, {
      name,
      step: QUARTER_STEP,
      hover,
      ...options,
    });
  };
  drawChart(node, [
    line("modelled", "Modelled", { color: COLORS.main }),
    line("reported_since_opening", "Reported since the start", { color: COLORS.second, dash: "dash" }),
    line("reported", "Reported", { color: COLORS.grey, dash: "dot", width: 1 }),
  ]);
}

function drawInflationBySize(node) {
  const styles = {
    large: { color: COLORS.main },
    medium: { color: COLORS.second, dash: "dash" },
    small: { color: COLORS.third, dash: "dot" },
  };
  const hover = (row) =>
    tooltip(
      `${quarter(row.date)}: ${percent(row.delta_v_to_tier1)}`,
      counted(row.valued_count, `${row.segment} holder`),
    );
  const ofSize = indexBy(frames.inflation_by_size, (row) => row.segment);
  const traces = Object.entries(styles).map(([size, style]) =>
    lineTrace(ofSize(size), (row) => row.delta_v_to_tier1, {
      name: capitalized(size),
      step: QUARTER_STEP,
      hover,
      ...style,
    }),
  );
  drawChart(node, traces, { yaxis: { ...PERCENT_AXIS, rangemode: "tozero" } });
}

export function start() {
  showFigure("backtest", frames.securities_backtest, toQuarter, drawBacktest);
  showFigure("inflation-by-size", frames.inflation_by_size, toQuarter, drawInflationBySize);
}
