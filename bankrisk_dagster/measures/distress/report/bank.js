// What a bank's page says about its chance of failing, and about where its uninsured share comes from.

import { finding, small } from "report/dom.js";
import { percent, quarter } from "report/format.js";
import { settings } from "report/store.js";

const ESTIMATES = { fdic: "the FDIC's estimate", large_accounts: "all of its accounts above the limit" };

export function findings({ bank, record, standings }) {
  const row = standings.find(({ measure }) => measure.name === "probability").lastKnown;
  if (!(row?.probability >= settings.high_probability)) return null;
  const [who, why] = [record.main === bank ? "It" : record.main.name, row.drivers ? `: ${row.drivers}` : ""];
  return finding(
    "alert",
    `${who} has a ${percent(row.probability)} chance of failing within a year${why}`,
    quarter(row.date),
  );
}

export const styles = {
  uninsured_share: { remark: (row) => row.uninsured_source in ESTIMATES && small(ESTIMATES[row.uninsured_source]) },
};
