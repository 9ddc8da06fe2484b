// Liquidity risk over all filers.

import { loadSpreads } from "report/chunks.js";
import { fixed, percent, quarter } from "report/format.js";
import { showHeadline, filerNoun, showFilerSpread } from "report/panels.js";

export async function show() {
  const { spreadsOf } = await loadSpreads();
  showHeadline("Liquidity risk", spreadsOf("liquidity_risk").at(-1), (row) => [
    percent(row.p50),
    `of assets, the median of ${fixed(row.peers)} ${filerNoun(row)}`,
    quarter(row.date),
  ]);
  await showFilerSpread("system-liquidity", "liquidity_risk");
}
