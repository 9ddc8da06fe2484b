// A bank's place on the watch list.

import { finding } from "report/dom.js";
import { quarter } from "report/format.js";
import { findBank, frames } from "report/store.js";
import { RISKS } from "watch/watch.js";

export function findings(_, bank) {
  const isIts = (listed) => listed === bank || (bank.rssd_id && listed?.holder === bank.rssd_id);
  const rows = frames.watch_list.filter(
    (row) => row.date === frames.watch_coverage[0].quarter && isIts(findBank(row.bank)),
  );
  return rows.flatMap((row) =>
    Object.entries(RISKS).map(
      ([name, label]) =>
        row[name] &&
        finding(
          "alert",
          `${findBank(row.bank).name} is on the watch list. ${label} risk: ${row[name]}`,
          quarter(row.date),
        ),
    ),
  );
}
