// How the measures did in past episodes.

import { showConclusions } from "distress/conclusions.js";
import { COLORS, drawChart } from "report/charts.js";
import { element, showFigure } from "report/dom.js";
import { showGrouped, showRows, tableOf } from "report/estimates.js";
import { capitalized, fixed, percent, spaced } from "report/format.js";
import { frames, indexBy } from "report/store.js";
import { numberColumn, showTable, textColumn } from "report/table.js";

const NAMES = { logit: "Failure risk", csi: "CSI", texas_ratio: "Texas ratio" };
const score = (value) => fixed(value, 2);
const count = (label, name) => numberColumn(label, name, fixed, { unit: "count" });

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

function showBands(rows) {
  const ofYear = indexBy(rows, (row) => row.year);
  const starts = [...new Set(rows.map((row) => row.from_probability))].sort((a, b) => a - b);
  const total = (bands, name) => bands.reduce((sum, band) => sum + band[name], 0);
  const column = (label, includes) => {
    const bands = ({ year }) => ofYear(year).filter(includes);
    return {
      label,
      unit: "failed / expected",
      fields: Object.fromEntries(
        ["failures", "expected_failures"].map((name) => [
          `${label}: ${spaced(name)}`,
          (row) => (bands(row).length ? total(bands(row), name) : null),
        ]),
      ),
      value: (row) => (bands(row).length ? total(bands(row), "failures") : null),
      format: (failures, row) => `${fixed(failures)} / ${fixed(total(bands(row), "expected_failures"), 1)}`,
    };
  };
  const bandLabel = (start) => (start ? `From ${fixed(100 * start, start < 0.01 ? 1 : 0)}%` : "Under 0.1%");
  const years = [...new Set(rows.map((row) => row.year))].map((year) => ({ year }));
  showRows("failure-bands", years, [
    textColumn("Filings of December", "year", { format: String }),
    column("All banks", () => true),
    ...starts.map((start) => column(bandLabel(start), (band) => band.from_probability === start)),
  ]);
}

function scoreTable(node, rows) {
  const rating = (text) => element(text === "helped" ? "strong" : "span", {}, capitalized(text));
  const columns = [
    textColumn("Measure", "measure", { class: "name" }),
    numberColumn("Score", "score", score),
    textColumn("Rating", "rating", { format: rating }),
    count(rows[0].known_on ? "Banks" : "Bank-years", "banks"),
  ];
  const hasFailures = rows.some((row) => row.failures != null);
  showTable(node, hasFailures ? [...columns, count("Failures", "failures")] : columns, rows);
}

export function show() {
  showConclusions();
  showGrouped("track-record", frames.track_record, {
    label: "Episode and outcome",
    groupOf: (row) => `${row.episode}: ${row.outcome}`,
    first: (row) => row.episode === "2023" && row.outcome === "stock loss",
    asOf: (row) => (row.known_on ? `as known on ${row.known_on}` : "as marked each December"),
    draw: scoreTable,
  });
  showRows("signal-record", frames.signal_record, [
    textColumn("Mark", "signal", { class: "name" }),
    textColumn("Filings", "period", { format: capitalized }),
    numberColumn("Marked", "marked_share", percent),
    numberColumn("Losses among them", "marked_loss_rate", percent),
    numberColumn("Among all", "loss_rate", percent),
    count("Bank-years", "banks"),
  ]);
  showRows("market-record", frames.market_measure_record, [
    textColumn("Measure", "measure", { class: "name" }),
    ...[2008, 2020, 2023].map((year) => numberColumn(String(year), `in_${year}`, score)),
  ]);
  const years = frames.failure_backtest.filter((row) => row.measure === "logit" && row.period !== "all");
  showFigure("failure-calibration", years, null, (node) => drawCalibration(node, years));
  showBands(frames.failure_calibration_by_year);
  showRows("csi-record", frames.csi_record, [
    textColumn("Zone", "zone", { format: capitalized }),
    numberColumn("Within years", "years", fixed),
    numberColumn("Failed", "failure_rate", percent),
    count("Filings", "banks"),
  ]);
  showGrouped("failure-backtest", frames.failure_backtest, {
    label: "Filings of December",
    groupOf: (row) => capitalized(spaced(row.period)),
    first: (row) => row.period === "all",
    draw: tableOf([
      textColumn("Measure", "measure", { format: (name) => NAMES[name], class: "name" }),
      numberColumn("Area under ROC", "area_under_roc", (value) => fixed(value, 3)),
      numberColumn("Precision", "average_precision", score),
      numberColumn("Failures in the worst 5%", "share_in_worst", percent),
      count("Failures", "failures"),
    ]),
  });
}
