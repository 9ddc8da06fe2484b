// How the projections of capital did.

import { showGrouped } from "report/estimates.js";
import { capitalized, finePercent, fixed } from "report/format.js";
import { frames } from "report/store.js";
import { numberColumn, showTable, textColumn } from "report/table.js";

const score = (value) => fixed(value, 2);
const COLUMNS = {
  outcome: textColumn("Outcome", "outcome", { class: "name", format: capitalized }),
  method: textColumn("Method", "method"),
  rank_correlation: numberColumn("Rank correlation", "rank_correlation", score),
  mean_error: numberColumn("Mean error", "mean_error", finePercent),
  total_ratio: numberColumn("Total", "total_ratio", score),
  area_under_roc: numberColumn("Area under ROC", "area_under_roc", score),
  banks: numberColumn("Banks", "banks", fixed, { unit: "count" }),
  hindsight: textColumn("Hindsight", "hindsight", { format: capitalized }),
};

function scoreTable(node, rows) {
  const known = Object.entries(COLUMNS).filter(([name]) => rows.some((row) => row[name] != null));
  showTable(
    node,
    known.map(([, column]) => column),
    rows,
  );
}

export function showProjectionRecord() {
  showGrouped("projection-record", frames.projection_record, {
    label: "Test",
    groupOf: (row) => `${capitalized(row.test)}: ${row.period}`,
    draw: scoreTable,
  });
}
