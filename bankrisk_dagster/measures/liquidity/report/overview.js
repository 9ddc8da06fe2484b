// Liquidity risk over all filers.

import { fixed, percent, quarter } from "report/format.js";
import { addHeadline, filerNoun, showFilerSpread, spreadsOf } from "report/panels.js";

export function start() {
  addHeadline("Liquidity risk", spreadsOf("liquidity_risk").at(-1), (row) => [
    percent(row.p50),
    `of assets, the median of ${fixed(row.filers)} ${filerNoun(row)}`,
    quarter(row.date),
  ]);
  showFilerSpread("system-liquidity", "liquidity_risk");
}
