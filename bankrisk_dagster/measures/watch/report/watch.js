// The watch list.

import { byId, cautionTag, element, fill, finding, setOptions, showFigure, small } from "report/dom.js";
import { capitalized, counted, fixed, money, quarter } from "report/format.js";
import { distinct, findBank, frames } from "report/store.js";
import { bankColumn, numberColumn, sortableTable } from "report/table.js";

export const RISKS = {
  credit_reason: "Credit",
  run_reason: "Run",
  market_reason: "Market",
  deterioration_reason: "Deterioration",
  concentration_reason: "Concentration",
};

const PARTLY = { csi: "By CSI alone.", construction: "By construction loans alone." };

export const isEmpty = () => frames.watch_coverage.every((risk) => risk.date == null);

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

function assessment(risk) {
  const isOfLarge = ["deterioration", "concentration"].includes(risk.risk);
  const filers = (risk.basis === "y9c" ? "holders" : "banks") + (isOfLarge ? " above $1bn" : "");
  const noun = risk.risk === "market" ? "listed firms" : filers;
  const covered = risk.date && `${risk.date}, for ${fixed(risk.banks)} ${noun} (usually ${fixed(risk.usual_banks)})`;
  const name = `${risk.risk} risk`;
  if (risk.is_current) return finding("", `${name} is as of ${covered}`, PARTLY[risk.measure]);
  const cause = risk.cause.replaceAll("`", "");
  return finding("notice", `${name} was not assessed: ${cause}`, covered && `It is shown as of ${covered}.`);
}

export function start() {
  const [dates, sizes] = [byId("watch-quarter"), byId("watch-size")];
  const table = sortableTable(byId("watch-list").querySelector(".body"), {}, 100);
  setOptions(
    dates,
    distinct(frames.watch_coverage, "quarter").map((date) => [date, quarter(date)]),
  );
  const show = () => {
    const [least, most] = sizes.value.split(" ").map(Number);
    const isChosen = (row) => row.date === dates.value && row.total_assets >= least && row.total_assets < most;
    const [rows, unlisted] = [frames.watch_list.filter(isChosen), frames.watch_overflow.filter(isChosen)];
    const risks = frames.watch_coverage.filter((risk) => risk.quarter === dates.value);
    fill(byId("watch-coverage"), risks.map(assessment));
    showFigure(
      "watch-list",
      risks,
      () => counted(rows.length, "bank") + (unlisted.length ? `, and ${fixed(unlisted.length)} more that qualify` : ""),
      () => table(COLUMNS, rows),
    );
  };
  dates.onchange = sizes.onchange = show;
  dates.closest(".controls").hidden = frames.watch_coverage.length === 0;
  show();
}
