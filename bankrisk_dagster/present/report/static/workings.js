// The stored inputs behind a bank's last figure for a measure.

import { element, small } from "report/dom.js";
import { CURRENCY } from "report/format.js";
import { styleOf } from "report/standing.js";

function explainCommand(bank, measure, row) {
  // People paste this into a shell, and a ticker comes from a file.
  const id = row.bank ?? (/^[\w.-]+$/.test(bank.stock) ? bank.stock : "TICKER");
  const basis = row.basis && !measure.of_insured_banks ? ` --basis ${row.basis}` : "";
  return `bankrisk explain ${id} ${measure.table} --date ${row.date}${basis}`;
}

export function workings(bank, { measure, lastKnown: row, when }, isLast) {
  const inFull = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 7 }).replace("-", "−");
  const line = ({ name, field = name, unit, description }) => {
    const value = row[field] == null ? "missing" : typeof row[field] === "number" ? inFull(row[field]) : row[field];
    const meaning = [element("code", {}, name), small(description.replaceAll("`", ""))];
    return element(
      "tr",
      {},
      element("td", { class: "text" }, meaning),
      element("td", { class: "number" }, value, small(unit === "millions" ? `${CURRENCY} millions` : unit)),
    );
  };
  const result = { name: measure.name, unit: measure.unit, description: `The result, as of ${when(row.date)}` };
  const note = styleOf(measure).note?.(row);
  // The page holds inputs only beside a bank's last figure, and only in its history.
  const hasInputs = isLast && measure.inputs.every(({ field }) => row[field] !== undefined);
  return [
    element("table", {}, element("tbody", {}, [...(hasInputs ? measure.inputs : []), result].map(line))),
    note && element("p", { class: "note" }, note),
    measure.explained && [
      element("p", { class: "note" }, "To trace it to its source files:"),
      element("pre", {}, explainCommand(bank, measure, row)),
    ],
  ];
}
