// The papers' regressions and rank correlations.

import { COLORS, tooltip } from "report/charts.js";
import { present, showFigure } from "report/dom.js";
import {
  boldIfSignificant,
  drawEstimates,
  estimateDots,
  evidence,
  pValue,
  showGrouped,
  tableOf,
} from "report/estimates.js";
import { capitalized, counted, fixed, spaced } from "report/format.js";
import { distinct, frames } from "report/store.js";
import { numberColumn, textColumn } from "report/table.js";
import { showEpisodes } from "studies/episodes.js";

const NORMAL_95 = 1.96;

function drawReturnSlopes(node) {
  const rows = frames.return_slopes;
  const hover = (row) =>
    tooltip(`${row.start_date} to ${row.end_date}`, `Slope ${fixed(row.coefficient, 3)}`, evidence(row));
  const error_x = { array: rows.map((row) => NORMAL_95 * row.std_error), color: COLORS.main, thickness: 1, width: 0 };
  drawEstimates(
    node,
    [
      estimateDots(
        rows,
        (row) => spaced(row.study),
        (row) => row.coefficient,
        { hover, error_x },
      ),
    ],
    distinct(rows, "study").map(spaced),
  );
}

function showStressTests() {
  const range = [-1.05, 1.05];
  const hover = (row) =>
    tooltip(`${row.exercise}, from ${row.start_date}`, `Correlation ${fixed(row.rank_correlation, 2)}`, evidence(row));
  const dots = (rows, options) =>
    estimateDots(
      rows,
      (row) => row.exercise,
      (row) => row.rank_correlation,
      { hover, ...options },
    );
  const asOf = (row) => `the last from ${row.start_date}`;
  const known = (rows) => rows.filter((row) => row.rank_correlation != null);
  showGrouped("stress-ranks", known(frames.stress_ranks), {
    label: "Our measure and the supervisor's",
    groupOf: (row) => capitalized(spaced(`${row.market_measure} and ${row.supervisory_measure}`)),
    first: (row) =>
      row.market_measure === "stressed_market_leverage" && row.supervisory_measure === "leverage_ratio_min",
    asOf,
    draw: (node, rows) => drawEstimates(node, [dots(rows)], distinct(rows, "exercise"), { range }),
  });
  const colors = [COLORS.main, COLORS.second, COLORS.third, COLORS.grey];
  const byPredictor = (rows) =>
    distinct(rows, "predictor")
      .sort((a, b) => b.startsWith("forecast") - a.startsWith("forecast"))
      .map((name, at) =>
        dots(
          rows.filter((row) => row.predictor === name),
          { name: spaced(name), color: colors[at] },
        ),
      );
  showGrouped("stress-forecasts", known(frames.stress_forecasts), {
    label: "What happened",
    groupOf: (row) => capitalized(spaced(row.outcome)),
    asOf,
    draw: (node, rows) => drawEstimates(node, byPredictor(rows), distinct(rows, "exercise"), { range }),
  });
}

function showRegressions() {
  showGrouped("regressions", frames.regressions, {
    label: "Study and model",
    groupOf: (row) => capitalized(spaced(`${row.study}: ${row.model}`)),
    first: (row) => row.study === "covid_crash" && row.model === "baseline",
    asOf: (row) =>
      present([
        `of ${spaced(row.outcome)} on ${counted(row.n_obs, "observation")}`,
        row.r_squared != null && `R² ${fixed(row.r_squared, 3)}`,
        `${row.errors} errors`,
        row.missing_controls && `left out: ${spaced(row.missing_controls)}`,
      ]).join(" · "),
    draw: tableOf([
      textColumn("Term", "term", { format: spaced, class: "name" }),
      {
        label: "Coefficient",
        value: (row) => row.coefficient,
        format: (value, row) => boldIfSignificant(row, fixed(value, 3)),
      },
      numberColumn("Standard error", "std_error", (value) => fixed(value, 3)),
      numberColumn("p-value", "p_value", pValue, { lowFirst: true }),
    ]),
  });
}

export function show() {
  showEpisodes();
  const lastDay = () => `windows to ${distinct(frames.return_slopes, "end_date").sort().at(-1)}`;
  showFigure("return-slopes", frames.return_slopes, lastDay, drawReturnSlopes);
  showStressTests();
  showRegressions();
}
