// The tables of a what-if: its totals, and the banks.

import { small } from "report/dom.js";
import { finePercent, fixed, money, percent, setting } from "report/format.js";
import { bankColumn, numberColumn, textColumn } from "report/table.js";

const sum = (rows, valueOf) => rows.reduce((total, row) => total + valueOf(row), 0);

export const TOTAL_COLUMNS = [
  textColumn("Result", "label"),
  ...Object.entries({ leverage: "By the Tier 1 leverage ratio", marked: "By marked equity" }).map(([view, label]) => ({
    label,
    class: "total-cell",
    value: (row) => row[view] ?? "",
    format: (cell) =>
      !cell
        ? "not assessed"
        : cell.banks == null
          ? cell.amount
            ? money(cell.amount)
            : "none"
          : [`${fixed(cell.banks)} `, small(`with ${money(cell.amount)}`)],
    fields: { [`${label}: banks`]: (row) => row[view]?.banks, [`${label}: millions`]: (row) => row[view]?.amount },
  })),
];

export function totalsOf(assessed, threshold) {
  const below = (ratio) => {
    const known = assessed.filter((row) => row[ratio] != null);
    const rows = known.filter((row) => row[ratio] < threshold);
    return known.length ? { banks: rows.length, amount: sum(rows, (row) => row.assets) } : null;
  };
  const loss = (part) => ({ amount: part ? sum(assessed, (row) => row.losses[part]) : 0 });
  const parts = [
    { label: "Loan losses", leverage: loss("credit"), marked: loss("credit") },
    { label: "Loss from rates", leverage: loss("rates"), marked: loss("markedRates") },
    { label: "Loss from forced sales", leverage: loss("run"), marked: loss() },
  ];
  return [
    { label: `Below ${setting(threshold)} afterwards`, leverage: below("leverage"), marked: below("marked") },
    { label: "Below it already", leverage: below("leverageBefore"), marked: below("markedBefore") },
    ...parts.filter((part) => part.leverage.amount || part.marked.amount),
  ];
}

function breakingColumn(label, name, storedAs, format) {
  const value = ({ breaking }) => {
    const size = breaking?.[name]();
    return Number.isNaN(size) ? null : size;
  };
  const words = (size) => (size === Infinity ? "withstands" : size === 0 ? "below" : null);
  return {
    label,
    unit: "breaking point",
    lowFirst: true,
    value,
    format: (size) => words(size) ?? format(size),
    fields: { [`Breaking point: ${label} (${storedAs})`]: (row) => words(value(row)) ?? value(row) },
  };
}

export function bankColumns(threshold, choices) {
  const ratio = (label, name, rest) => numberColumn(label, name, finePercent, { lowFirst: true, ...rest });
  const marked = (value) => (value < threshold ? `▲ ${finePercent(value)}` : finePercent(value));
  return [
    numberColumn("Rank", "rank", fixed, { lowFirst: true, class: "rank" }),
    bankColumn("Bank", (row) => row.bank, choices),
    ratio("Leverage after", "leverage", {
      class: "figure",
      format: (value, { losses }) => [marked(value), losses.cannotPay && small("cannot pay the run")],
      reason: ({ status }) => status !== "ok" && status,
      caution: (row) => row.status === "ok" && row.caution,
    }),
    ratio("Leverage before", "leverageBefore"),
    numberColumn("Assets", "assets", money),
    { label: "Cannot pay", onlyInFile: true, value: (row) => row.losses?.cannotPay },
    ratio("CET1 after", "cet1"),
    ratio("Marked before", "markedBefore"),
    ratio("Marked after", "marked", { format: marked }),
    breakingColumn("CRE loss", "cre", "fraction", (size) => percent(size, 0)),
    breakingColumn("Rate rise", "rates", "basis points", (size) => `${fixed(size)} bp`),
    breakingColumn("Run", "run", "fraction", (size) => percent(size, 0)),
  ];
}
