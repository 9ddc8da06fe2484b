// What a bank's page says about its capital shortfall.

import { finding } from "report/dom.js";
import { money, setting } from "report/format.js";
import { settings } from "report/store.js";

export function findings({ bank, latest, weigh }) {
  const row = latest("srisk");
  const kind = row && weigh("alert", row.date);
  if (!kind) return null;
  const crash = `a ${setting(settings.market_fall)} market fall`;
  const lacks = (amount, when) =>
    finding(
      kind,
      `${bank.ticker ? "It" : "Its holder"} would lack ${money(amount)} of capital after ${when}`,
      row.date,
    );
  if (row.srisk > 0) return lacks(row.srisk, crash);
  return row.srisk_c > 0 && lacks(row.srisk_c, `${crash} with credit lines drawn heavily`);
}

function lastMove(row) {
  const effects = { debt: row.debt_effect, "market cap": row.equity_effect, LRMES: row.risk_effect };
  const causes = Object.entries(effects).map(([cause, effect]) => `${money(effect)} from ${cause}`);
  return `It moved by ${money(row.srisk_change)} since ${row.previous_date}: ${causes.join(", ")}.`;
}

export const styles = { srisk: { note: (row) => row.srisk_change != null && lastMove(row) } };
