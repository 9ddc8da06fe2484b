// The test of the scorecard's flags.

import { boldIfSignificant, pValue, showGrouped, tableOf } from "report/estimates.js";
import { capitalized, fixed, percent, spaced } from "report/format.js";
import { frames } from "report/store.js";
import { numberColumn, textColumn } from "report/table.js";

const FLAG_NAMES = {
  any: "Any flag",
  capital: "Thin Tier 1 capital",
  credit: "Red distressed CSI",
  securities: "Unrealized securities losses",
  liquidity: "Liquidity risk",
  uninsured: "Uninsured deposits",
  inflation: "Inflation loss",
  srisk: "SRISK above zero",
  default: "Short distance to default",
};

export function show() {
  const banks = (label, name) => numberColumn(label, name, fixed, { unit: "count" });
  showGrouped("flag-tests", frames.flag_tests, {
    label: "Episode and outcome",
    groupOf: (row) => capitalized(spaced(`${row.episode}: ${row.outcome}`)),
    asOf: (row) => (row.outcome === "stock_return" ? `${row.start_date} to ${row.end_date}` : `from ${row.start_date}`),
    draw: tableOf([
      textColumn("Flag", "flag", { format: (flag) => FLAG_NAMES[flag] ?? flag, class: "name" }),
      numberColumn("Flagged", "flagged_mean", percent, { reason: () => "no such bank" }),
      numberColumn("Others", "other_mean", percent, { reason: () => "no such bank" }),
      {
        label: "p-value",
        lowFirst: true,
        value: (row) => row.p_value,
        format: (p, row) => boldIfSignificant(row, pValue(p)),
      },
      banks("Flagged banks", "flagged_banks"),
      banks("Other banks", "other_banks"),
    ]),
  });
}
