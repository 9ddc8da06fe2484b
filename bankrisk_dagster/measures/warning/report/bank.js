// The scorecard's flags on a bank's page.

import { element, small } from "report/dom.js";
import { capitalized, quarter } from "report/format.js";

function scorecardFlags(filing, flags, kind) {
  const prices = filing.market_date && ` (with prices of ${filing.market_date})`;
  const list = element(
    "ul",
    {},
    flags.map((flag) => element("li", {}, `${capitalized(flag)}.`)),
  );
  return element(
    "li",
    { class: kind },
    `When its ${quarter(filing.date)} filing came out`,
    prices,
    ", the scorecard flagged:",
    list,
    filing.market_flag_caution && small(`Caution: ${filing.market_flag_caution}.`),
  );
}

export function findings({ latest, weigh }) {
  const filing = latest("csi");
  // A current shortfall has a finding of its own.
  const isShort = latest("srisk")?.srisk > 0;
  const flags = filing?.flags?.split("; ").filter((flag) => !(isShort && flag.endsWith("short of capital"))) ?? [];
  const kind = flags.length > 0 && weigh("alert", filing.date);
  return kind && scorecardFlags(filing, flags, kind);
}
