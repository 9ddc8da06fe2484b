// How the projections of capital did.

import { showGrouped } from "report/estimates.js";
import { capitalized, fixed, percent } from "report/format.js";
import { frames } from "report/store.js";
import { numberColumn, sortableTable, textColumn } from "report/table.js";

const score = (value) => fixed(value, 2);
const COLUMNS = {
  outcome: textColumn("Outcome", "outcome", { class: "name", format: capitalized }),
  method: textColumn("Method", "method"),
  rank_correlation: numberColumn("Rank correlation", "rank_correlation", score),
  mean_error: numberColumn("Mean error", "mean_error", (share) => percent(share, 2)),
  total_ratio: numberColumn("Total", "total_ratio", score),
  area_under_roc: numberColumn("Area under ROC", "area_under_roc", score),
  banks: numberColumn("Banks", "banks", fixed, { unit: "count" }),
  hindsight: textColumn("Hindsight", "hindsight", { format: capitalized }),
};

function scoreTable(node) {
  const table = sortableTable(node);
  const columnsOf = (rows) => Object.keys(COLUMNS).filter((name) => rows.some((row) => row[name] != null));
  return (rows) =>
    table(
      columnsOf(rows).map((name) => COLUMNS[name]),
      rows,
    );
}

export function start() {
  showGrouped("projection-record", frames.projection_record, {
    label: "Test",
    groupOf: (row) => `${capitalized(row.test)}: ${row.period}`,
    start: scoreTable,
  });
}
