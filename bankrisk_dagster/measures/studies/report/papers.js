// The papers' figures beside ours.

import { fromMenu, fromText } from "report/controls.js";
import { byId, showFigure, small, withCode } from "report/dom.js";
import { capitalized, fixed, spaced } from "report/format.js";
import { matcher } from "report/names.js";
import { distinct, frames, indexBy } from "report/store.js";
import { numberColumn, showTable, textColumn } from "report/table.js";

function paperFigure(value, { unit }) {
  if (unit === "millions" || unit === "count") return fixed(value);
  return fixed(value, Math.abs(value) >= 10 ? 1 : Math.abs(value) >= 0.1 ? 3 : 4);
}

const PAPER_COLUMNS = [
  textColumn("Figure", "quantity", {
    format: (quantity, row) => [capitalized(spaced(quantity)), small(row.subject)],
    class: "stacked",
    fields: { Figure: (row) => row.quantity, Subject: (row) => row.subject },
  }),
  {
    label: "Published",
    fields: { Published: (row) => row.published, "Published, upper": (row) => row.published_upper },
    value: (row) => row.published,
    format: (value, row) =>
      paperFigure(value, row) + (row.published_upper == null ? "" : ` to ${paperFigure(row.published_upper, row)}`),
  },
  { label: "Ours", value: (row) => row.computed, format: paperFigure, class: "figure" },
  { label: "Difference", value: (row) => row.difference, format: paperFigure },
  textColumn("Unit", "unit", { format: (unit) => (unit === "millions" ? "$m" : unit) }),
  numberColumn("Sample", "n_obs", fixed),
  textColumn("Where, and note", "location", {
    format: (place, row) => [place, small(row.note && withCode(row.note))],
    class: "prose stacked",
    fields: { Where: (row) => row.location, Note: (row) => row.note },
  }),
];

export function show() {
  const ofPaper = indexBy(frames.papers, (row) => row.paper);
  const pairs = distinct(frames.papers, "paper").map((paper) => [paper, `${paper} (${ofPaper(paper).length})`]);
  const [paper, matches] = [fromMenu(byId("papers-paper"), pairs), matcher(fromText(byId("papers-search")))];
  const rows = ofPaper(paper).filter((row) =>
    matches(`${spaced(row.quantity)} ${row.subject} ${row.location} ${row.note ?? ""}`),
  );
  byId("papers-paper").closest(".controls").hidden = frames.papers.length === 0;
  showFigure(
    "papers-table",
    frames.papers,
    () => paper,
    (node) => showTable(node, PAPER_COLUMNS, rows, { sortName: "sort" }),
  );
}
