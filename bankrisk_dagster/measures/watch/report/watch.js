// The watch list.

import { filtersIn } from "report/bank_filters.js";
import { fromMenu } from "report/controls.js";
import { bankWithId, findBank } from "report/directory.js";
import { byId, element, fill, finding, present, showFigure, small } from "report/dom.js";
import { capitalized, counted, fixed, money, quarter } from "report/format.js";
import { distinct, frames } from "report/store.js";
import { bankColumn, numberColumn, showTable, textColumn } from "report/table.js";

export const bankOf = (row) => bankWithId(row.bank) ?? findBank(row.bank) ?? { id: row.bank, name: row.bank };

export const RISKS = {
  credit_reason: "Credit",
  run_reason: "Run",
  market_reason: "Market",
  deterioration_reason: "Deterioration",
  concentration_reason: "Concentration",
};

const PARTLY = { csi: "By CSI alone.", construction: "By construction loans alone." };

export const isEmpty = () => frames.watch_coverage.every((risk) => risk.date == null);

const reasons = (row) =>
  Object.entries(RISKS).map(
    ([name, label]) => row[name] && element("div", {}, element("strong", {}, `${label}: `), `${row[name]}.`),
  );

const change = (row) => [capitalized(row.change), ".", row.failed_on && small(` It failed on ${row.failed_on}.`)];

const REASONS = [
  {
    label: "Why",
    text: true,
    class: "prose",
    value: (row) => Object.keys(RISKS).find((name) => row[name]),
    format: (_, row) => reasons(row),
    caution: (row) => row.caution,
    fields: Object.fromEntries(Object.entries(RISKS).map(([name, label]) => [label, (row) => row[name]])),
  },
  {
    label: "Since last quarter",
    text: true,
    class: "prose",
    value: (row) => (row.is_new ? "0" : "1"),
    format: (_, row) => change(row),
    fields: { "Since last quarter": (row) => row.change, "Failed on": (row) => row.failed_on },
  },
];

function assessment(risk) {
  const isOfLarge = ["deterioration", "concentration"].includes(risk.risk);
  const filers = (risk.basis === "y9c" ? "holders" : "banks") + (isOfLarge ? " above $1bn" : "");
  const noun = risk.risk === "market" ? "listed firms" : filers;
  const covered = risk.date && `${risk.date}, for ${fixed(risk.banks)} ${noun} (usually ${fixed(risk.usual_banks)})`;
  const name = `${risk.risk} risk`;
  if (risk.is_current) return finding("", `${name} is as of ${covered}`, PARTLY[risk.measure]);
  return finding("notice", `${name} was not assessed: ${risk.cause}`, covered && `It is shown as of ${covered}.`);
}

function showCoverage(risks) {
  const assessed = risks.filter((risk) => risk.is_current);
  fill(byId("watch-unassessed"), risks.filter((risk) => !risk.is_current).map(assessment));
  fill(byId("watch-assessed"), assessed.map(assessment));
  const names = assessed.map((risk) => risk.risk + (risk.measure in PARTLY ? " (in part)" : ""));
  fill(byId("watch-coverage").querySelector("summary"), `Assessed: ${names.join(", ")}`);
  byId("watch-assessed").parentNode.hidden = assessed.length === 0;
}

export function show() {
  const dates = distinct(frames.watch_coverage, "quarter");
  const date = fromMenu(
    byId("watch-quarter"),
    dates.map((date) => [date, quarter(date)]),
  );
  const filters = filtersIn(byId("watch-view"));
  const isChosen = (row) =>
    row.date === date && filters.passes(bankOf(row), row.total_assets) && filters.isFound(bankOf(row));
  const [rows, others] = [frames.watch_list.filter(isChosen), frames.watch_overflow.filter(isChosen)];
  const risks = frames.watch_coverage.filter((risk) => risk.quarter === date);
  const who = [
    bankColumn("Bank", bankOf, { date: date === dates[0] ? null : date }),
    numberColumn("Assets", "total_assets", money),
  ];
  const count = present([
    `${counted(rows.length, "bank")} in ${date && quarter(date)}`,
    others.length > 0 && `and ${fixed(others.length)} more below`,
  ]);
  byId("watch-quarter").closest(".controls").hidden = dates.length === 0;
  byId("watch-others").hidden = others.length === 0;
  showCoverage(risks);
  showFigure(
    "watch-list",
    risks,
    () => count.join(", "),
    (node) => showTable(node, [...who, ...REASONS], rows, { sortName: "sort", pageRows: 100 }),
  );
  showFigure(
    "watch-others",
    others,
    () => quarter(date),
    (node) =>
      showTable(node, [...who, textColumn("Risks", "risks", { format: capitalized })], others, { pageRows: 10 }),
  );
}
