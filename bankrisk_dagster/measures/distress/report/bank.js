// What a bank's page says about its chance of failing, and about where its uninsured share comes from.

import { finding, small } from "report/dom.js";
import { percent, quarter } from "report/format.js";
import { settings } from "report/store.js";

const ESTIMATES = { fdic: "the FDIC's estimate", large_accounts: "all of its accounts above the limit" };

export function findings({ bank, record, standings, weigh }) {
  const row = standings.find(({ measure }) => measure.name === "probability")?.lastKnown;
  if (!(row?.probability >= settings.high_probability)) return null;
  const [whose, why] = [record.main === bank ? "Its" : `${record.main.name}'s`, row.drivers ? `: ${row.drivers}` : ""];
  const verb = weigh("alert", row.date) === "alert" && !record.main.fate_date ? "is" : "was";
  return finding(
    "alert",
    `${whose} chance of failing within a year ${verb} ${percent(row.probability)}${why}`,
    quarter(row.date),
  );
}

export const styles = {
  uninsured_share: { remark: (row) => row.uninsured_source in ESTIMATES && small(ESTIMATES[row.uninsured_source]) },
};
