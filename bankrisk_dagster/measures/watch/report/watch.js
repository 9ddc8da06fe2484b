// The watch list.

import { byId, cautionTag, element, setOptions, showFigure, small } from "report/dom.js";
import { capitalized, counted, money, quarter } from "report/format.js";
import { distinct, findBank, frames } from "report/store.js";
import { bankColumn, numberColumn, sortableTable } from "report/table.js";

export const RISKS = { credit_reason: "Credit", run_reason: "Run", market_reason: "Market" };

export const isEmpty = () => frames.watch_list.length === 0;

const reasons = (row) => [
  Object.entries(RISKS).map(
    ([name, label]) => row[name] && element("div", {}, element("strong", {}, `${label}: `), `${row[name]}.`),
  ),
  cautionTag(row.caution),
];

const change = (row) => [capitalized(row.change), ".", row.failed_on && small(` It failed on ${row.failed_on}.`)];

const COLUMNS = [
  bankColumn("Bank", (row) => findBank(row.bank)),
  numberColumn("Assets", "total_assets", money),
  {
    label: "Why",
    text: true,
    class: "prose",
    value: (row) => Object.keys(RISKS).find((name) => row[name]),
    format: (_, row) => reasons(row),
  },
  {
    label: "Since last quarter",
    text: true,
    class: "prose",
    value: (row) => (row.is_new ? "0" : "1"),
    format: (_, row) => change(row),
  },
];

export function start() {
  const [dates, sizes] = [byId("watch-quarter"), byId("watch-size")];
  const table = sortableTable(byId("watch-list").querySelector(".body"), {}, 100);
  setOptions(
    dates,
    distinct(frames.watch_list, "date").map((date) => [date, quarter(date)]),
  );
  const show = () => {
    const [least, most] = sizes.value.split(" ").map(Number);
    const rows = frames.watch_list.filter(
      (row) => row.date === dates.value && row.total_assets >= least && row.total_assets < most,
    );
    showFigure(
      "watch-list",
      frames.watch_list,
      () => counted(rows.length, "bank"),
      () => table(COLUMNS, rows),
    );
  };
  dates.onchange = sizes.onchange = show;
  dates.closest(".controls").hidden = isEmpty();
  show();
}
