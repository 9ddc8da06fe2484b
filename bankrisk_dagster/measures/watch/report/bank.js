// A bank's place on the watch list, or that of its holder or its banks.

import { withRelatives } from "report/directory.js";
import { finding } from "report/dom.js";
import { daysBetween, quarter } from "report/format.js";
import { frames, lastDate, QUARTER_STEP, upTo } from "report/store.js";
import { bankOf, RISKS } from "watch/watch.js";

const REMEMBERED_DAYS = 2 * 366;

export function findings({ bank, record }) {
  const family = withRelatives([bank]);
  const [listed, others] = [frames.watch_list, frames.watch_overflow].map((rows) =>
    upTo(rows, record.day).filter((row) => family.has(row.bank)),
  );
  const newest = frames.watch_coverage.find((risk) => !record.day || risk.quarter <= record.day)?.quarter;
  // A bank whose filings have ended is shown as it last stood. It may have failed before its last filing was due.
  const end = bank.fate === "active" ? "" : lastDate(record.mainFilings);
  const [last] = listed;
  const lastQuarter = last && daysBetween(last.date, end) <= QUARTER_STEP ? last.date : end;
  const current = end && end < newest ? lastQuarter : newest;
  const isLatest = (row) => row.date === current;
  const who = (row) => (row.bank === bank.id ? "It" : bankOf(row).name);
  const verb = (row, now, then) => (row.date === newest ? now : then);
  const reasons = (row) =>
    Object.entries(RISKS)
      .filter(([name]) => row[name])
      .map(([name, label]) => `${label}: ${row[name]}`);
  return [
    listed
      .filter(isLatest)
      .map((row) =>
        finding(
          "alert",
          `${who(row)} ${verb(row, "is", "was")} on the watch list. ${reasons(row).join(". ")}`,
          quarter(row.date),
        ),
      ),
    others
      .filter(isLatest)
      .map((row) =>
        finding(
          "alert",
          `${who(row)} ${verb(row, "qualifies", "qualified")} for the watch list (${row.risks}), though others of its size rank worse`,
          quarter(row.date),
        ),
      ),
    last &&
      !listed.some(isLatest) &&
      daysBetween(last.date, current) < REMEMBERED_DAYS &&
      finding(
        "notice",
        `${who(last)} was last on the watch list in ${quarter(last.date)}. ${reasons(last).join(". ")}`,
      ),
  ];
}
