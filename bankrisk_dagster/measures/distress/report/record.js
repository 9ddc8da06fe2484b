// How the measures did in past episodes.

import { COLORS, drawChart } from "report/charts.js";
import { element, showFigure } from "report/dom.js";
import { showGrouped, tableOf } from "report/estimates.js";
import { capitalized, fixed, percent, spaced } from "report/format.js";
import { frames } from "report/store.js";
import { numberColumn, textColumn } from "report/table.js";

const NAMES = { logit: "Failure risk", csi: "CSI", texas_ratio: "Texas ratio" };
const score = (value) => fixed(value, 2);
const count = (label, name) => numberColumn(label, name, fixed, { unit: "count" });
const showTable = (id, rows, columns) => showFigure(id, rows, null, (node) => tableOf(columns)(node)(rows));

function drawCalibration(node, rows) {
  const bars = (name, label, color) => ({
    type: "bar",
    name: label,
    x: rows.map((row) => Number(row.period) + 1),
    y: rows.map((row) => row[name]),
    marker: { color },
  });
  const traces = [bars("expected_failures", "Expected", COLORS.third), bars("failures", "Actual", COLORS.main)];
  drawChart(node, traces, { xaxis: { type: "linear", tickformat: "d" } });
}

export function start() {
  const verdict = (text) => element(text === "helped" ? "strong" : "span", {}, capitalized(text));
  showGrouped("track-record", frames.track_record, {
    label: "Episode and outcome",
    groupOf: (row) => `${row.episode}: ${row.outcome}`,
    first: (row) => row.episode === "2023" && row.outcome === "stock loss",
    asOf: (row) => `as known on ${row.known_on}`,
    start: tableOf([
      textColumn("Measure", "measure", { class: "name" }),
      numberColumn("Score", "score", score),
      textColumn("Verdict", "verdict", { format: verdict }),
      count("Banks", "banks"),
    ]),
  });
  showTable("market-record", frames.market_measure_record, [
    textColumn("Measure", "measure", { class: "name" }),
    ...[2008, 2020, 2023].map((year) => numberColumn(String(year), `in_${year}`, score)),
  ]);
  const years = frames.failure_backtest.filter((row) => row.measure === "logit" && row.period !== "all");
  showFigure("failure-calibration", years, null, (node) => drawCalibration(node, years));
  showTable("csi-record", frames.csi_record, [
    textColumn("Zone", "zone", { format: capitalized }),
    numberColumn("Within years", "years", fixed),
    numberColumn("Failed", "failure_rate", percent),
    count("Filings", "banks"),
  ]);
  showGrouped("failure-backtest", frames.failure_backtest, {
    label: "Filings of December",
    groupOf: (row) => capitalized(spaced(row.period)),
    first: (row) => row.period === "all",
    start: tableOf([
      textColumn("Measure", "measure", { format: (name) => NAMES[name], class: "name" }),
      numberColumn("Area under ROC", "area_under_roc", (value) => fixed(value, 3)),
      numberColumn("Precision", "average_precision", score),
      numberColumn("Failures in the worst 5%", "share_in_worst", percent),
      count("Failures", "failures"),
    ]),
  });
}
