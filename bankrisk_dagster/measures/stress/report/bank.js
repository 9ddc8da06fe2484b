// The way from a bank's page to its what-if.

import { linkTo } from "report/address.js";
import { daysBetween } from "report/format.js";
import { lastFiling } from "report/series.js";
import { frames } from "report/store.js";

export function links({ bank, record }) {
  const last = lastFiling(record);
  const own = record.filings.filter((row) => row.basis === last.basis);
  const starts = frames.stress_quarters.filter(({ basis, date }) =>
    own.some((row) => row.basis === basis && row.date === date),
  );
  // Rates and runs need a Call Report, which is worth going back for, but not far.
  const start = starts.find((row) => row.has_marks && daysBetween(row.date, starts[0].date) < 2 * 366) ?? starts[0];
  return start ? [["Stress-test it", linkTo("whatif", { basis: start.basis, date: start.date, search: bank.id })]] : [];
}
