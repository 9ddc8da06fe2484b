// One bank's rows, and which of them a figure is taken from.

import { filingsOf, loadMarket } from "report/chunks.js";
import { asOf, mainBankOf, stockUntil } from "report/directory.js";
import { daysBetween } from "report/format.js";
import { isThinQuarter, lastDate, QUARTER_STEP, thinOn, upTo } from "report/store.js";

// All that the report holds on a bank up to `day`, or to the end without one.
export async function loadRecord(today, day) {
  const bank = asOf(today, day);
  const main = mainBankOf(bank);
  const [own, mains, market] = await Promise.all([filingsOf(bank), filingsOf(main), bank.stock && loadMarket()]);
  return {
    bank,
    main,
    day,
    isWhole: own.isWhole,
    dates: [...new Set(own.rows.map((row) => row.date))].sort().reverse(),
    filings: upTo(own.rows, day),
    mainFilings: upTo(mains.rows, day),
    market: upTo(upTo(market?.of(bank.stock) ?? [], day), stockUntil(bank)),
  };
}

// A holder's own filing comes first, unless it gives no figure or is two quarters or more behind its banks'.
function byBasis(filings, figure) {
  const bases = filings.some((row) => row.basis === "call_bank") ? ["call_bank"] : ["y9c", "call_group"];
  const series = bases
    .map((basis) => filings.filter((row) => row.basis === basis && row[`${figure.table}_status`] != null))
    .filter((rows) => rows.length);
  const given = series.filter((rows) => rows.some((row) => row[figure.name] != null));
  const isBehind = (rows) => daysBetween(rows.at(-1).date, lastDate(given.flat())) > QUARTER_STEP;
  return given.length ? given.sort((a, b) => isBehind(a) - isBehind(b)) : series;
}

// The rows that give a figure, and those on the bank's other basis.
export function seriesOf(record, figure) {
  const filings = figure.of_insured_banks ? record.mainFilings : record.filings;
  const [all = [], otherRows = []] = figure.frame === "market" ? [record.market] : byBasis(filings, figure);
  const covered = figure.compares_banks ? all.filter((row) => !thinOn(figure.dates_of, row)) : [];
  return { rows: covered.length ? covered : all, otherRows };
}

const ownFirst = (a, b) => (a.basis === "call_group") - (b.basis === "call_group");
export const filingsIn = (filings, date) => filings.filter((row) => row.date === date).sort(ownFirst);
export const isComparable = (row) => row.total_assets != null && !isThinQuarter(row);

// The last usable filing of a well-covered quarter, else the last one. Its own comes before its banks' sum.
export const lastFiling = ({ filings }) =>
  [...filings].sort((a, b) => isComparable(b) - isComparable(a) || b.date.localeCompare(a.date) || ownFirst(a, b))[0];

// A market date stands for a quarter if it lies in the quarter's last days.
export const isAtEndOf = (quarterEnd, date) => date <= quarterEnd && daysBetween(date, quarterEnd) < 7;

// One bank in one quarter has its own `filings` row, and may have the `sum` of its banks, its `main` bank's row and a
// `market` row. Its ratios are all from one filing, but a measure that this lacks is taken from the others.
export function rowWith({ filings, sum, main, market }, figure) {
  if (figure.frame === "market") return market;
  if (figure.role !== "measure" || filings?.[figure.name] != null) return filings;
  const other = figure.of_insured_banks ? main : sum;
  return other?.[`${figure.table}_status`] ? other : filings;
}

// Whose figure it is, if it is not the bank's own.
export function borrowedFrom(rows, figure) {
  if (figure.frame === "market") return !rows.bank.ticker && "its holder's";
  return rowWith(rows, figure) !== rows.filings && (figure.of_insured_banks ? "its main bank's" : "its banks'");
}
