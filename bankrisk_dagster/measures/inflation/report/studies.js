// The back-test on securities, and losses by size of holder.

import { COLORS, drawChart, lineTrace, PERCENT_AXIS, tooltip } from "report/charts.js";
import { showFigure } from "report/dom.js";
import { showGrouped, showRows } from "report/estimates.js";
import { capitalized, counted, fixed, money, percent, quarter } from "report/format.js";
import { toQuarter } from "report/panels.js";
import { frames, indexBy, QUARTER_STEP } from "report/store.js";
import { numberColumn, textColumn } from "report/table.js";

const CLASSES = {
  all: "All securities",
  passthroughs: "Pass-throughs",
  other_mbs: "Other MBS",
  securities: "Other securities",
};

const drawBacktest = (node, rows) => {
  const line = (column, name, options) => {
    const hover = (row) => tooltip(`${quarter(row.date)}: ${money(row[column])}`, name, counted(row.banks, "bank"));
    return lineTrace(rows, (row) => row[column] / 1000, { name, step: QUARTER_STEP, hover, ...options });
  };
  drawChart(node, [
    line("modelled", "Modelled", { color: COLORS.main }),
    line("reported", "Reported", { color: COLORS.second, dash: "dash" }),
  ]);
};

const BRIDGE_COLUMNS = [
  textColumn("Method", "method", { class: "prose" }),
  numberColumn("Loss", "loss", money),
  numberColumn("Median loss", "median_loss_to_assets", percent, { unit: "of assets" }),
  numberColumn("Under water", "banks_under_water", fixed, { unit: "banks" }),
];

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

export function show() {
  const groupOf = (row) => CLASSES[row.claim_class];
  showGrouped("backtest", frames.securities_backtest, {
    label: "Class",
    groupOf,
    asOf: toQuarter,
    draw: drawBacktest,
  });
  showRows("marks-bridge", frames.marks_bridge, BRIDGE_COLUMNS);
  showFigure("inflation-by-size", frames.inflation_by_size, toQuarter, drawInflationBySize);
}
