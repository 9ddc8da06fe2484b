// Columns of the table of all banks.

import { element } from "report/dom.js";
import { measureColumn } from "report/table.js";

export const columns = () => [
  measureColumn("unrealized_gain_to_tier1", "of Tier 1", "Unrealized gain"),
  {
    label: "Flags",
    value: (row) => row.flags_raised,
    format: (count, row) =>
      count
        ? element("span", { class: "flagged", title: row.flags }, `▲ ${count}`)
        : `none of ${row.flags_tested} tested`,
  },
];
