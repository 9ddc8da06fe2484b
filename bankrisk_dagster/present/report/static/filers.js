// Every filer's latest figures.

import { byId, present, setOptions, showFigure } from "report/dom.js";
import { BASES, daysBetween, millions, quarter } from "report/format.js";
import { parts } from "report/parts.js";
import { matcher, searchText } from "report/search.js";
import { filingsOf, findBank, frames, indexBy, lastDate, thinOn } from "report/store.js";
import { bankColumn, numberColumn, sortableTable, textColumn } from "report/table.js";

function filerColumns(basis) {
  return present([
    bankColumn("Bank", (row) => findBank(row.rssd_id)),
    numberColumn("Assets", "total_assets", millions, { unit: "$m" }),
    parts.filers.map((part) => part.columns(basis)),
    textColumn("As of", "date", { format: quarter, class: "unbroken" }),
  ]);
}

export function startFilers() {
  const [basisBox, searchBox] = [byId("filers-basis"), byId("filers-search")];
  const latest = indexBy(
    frames.filings.filter((row) => row === filingsOf(`${row.rssd_id} ${row.basis}`).at(-1)),
    (row) => row.basis,
  );
  const table = sortableTable(document.querySelector("#filers-table .body"), { label: "Assets", descending: true });

  const lastQuarter = (basis) => lastDate(latest(basis).filter((row) => !thinOn("balance_sheets", row)));

  function show() {
    const rows = latest(basisBox.value);
    const last = lastQuarter(basisBox.value);
    const matches = matcher(searchBox.value);
    const wanted = (row) =>
      searchBox.value.trim() ? matches(searchText(findBank(row.rssd_id))) : daysBetween(row.date, last) < 365;
    showFigure(
      "filers-table",
      rows,
      () => `to ${quarter(last)}`,
      () => table(filerColumns(basisBox.value), rows.filter(wanted)),
    );
  }

  setOptions(
    basisBox,
    // The most current filings come first.
    Object.entries(BASES)
      .filter(([basis]) => latest(basis).length)
      .sort(([one], [other]) => lastQuarter(other).localeCompare(lastQuarter(one))),
  );
  basisBox.closest(".controls").hidden = frames.filings.length === 0;
  basisBox.addEventListener("change", show);
  searchBox.addEventListener("input", show);
  show();
}
