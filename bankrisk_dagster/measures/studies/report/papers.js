// The papers' figures beside ours.

import { byId, setOptions, showFigure, small } from "report/dom.js";
import { capitalized, fixed, spaced } from "report/format.js";
import { matcher } from "report/search.js";
import { distinct, frames, indexBy } from "report/store.js";
import { numberColumn, sortableTable, textColumn } from "report/table.js";

function paperFigure(value, { unit }) {
  if (unit === "millions" || unit === "count") return fixed(value);
  return fixed(value, Math.abs(value) >= 10 ? 1 : Math.abs(value) >= 0.1 ? 3 : 4);
}

const PAPER_COLUMNS = [
  textColumn("Figure", "quantity", {
    format: (quantity, row) => [capitalized(spaced(quantity)), small(row.subject)],
    class: "stacked",
  }),
  {
    label: "Published",
    value: (row) => row.published,
    format: (value, row) =>
      paperFigure(value, row) + (row.published_upper == null ? "" : ` to ${paperFigure(row.published_upper, row)}`),
  },
  { label: "Ours", value: (row) => row.computed, format: paperFigure, class: "figure" },
  { label: "Difference", value: (row) => row.difference, format: paperFigure },
  textColumn("Unit", "unit", { format: (unit) => (unit === "millions" ? "$m" : unit) }),
  numberColumn("Sample", "n_obs", fixed),
  textColumn("Where, and note", "location", {
    format: (place, row) => [place, small(row.note)],
    class: "prose stacked",
  }),
];

export function start() {
  const [paperBox, searchBox] = [byId("papers-paper"), byId("papers-search")];
  const ofPaper = indexBy(frames.papers, (row) => row.paper);
  const table = sortableTable(document.querySelector("#papers-table .body"));

  function show() {
    const matches = matcher(searchBox.value);
    const rows = ofPaper(paperBox.value).filter((row) =>
      matches(`${spaced(row.quantity)} ${row.subject} ${row.location} ${row.note ?? ""}`),
    );
    showFigure("papers-table", frames.papers, null, () => table(PAPER_COLUMNS, rows));
  }

  setOptions(
    paperBox,
    distinct(frames.papers, "paper").map((paper) => [paper, `${paper} (${ofPaper(paper).length})`]),
  );
  paperBox.closest(".controls").hidden = frames.papers.length === 0;
  paperBox.addEventListener("change", show);
  searchBox.addEventListener("input", show);
  show();
}
