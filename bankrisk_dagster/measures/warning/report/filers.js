// Columns of the table of all banks.

import { disclosure } from "report/dom.js";

export const columns = [
  {
    name: "flags_raised",
    label: "Flags",
    section: "Credit and capital",
    storedAs: "count",
    value: ({ filings }) => filings.flags_raised,
    format: (count, { filings }) =>
      count ? disclosure(`▲ ${count}`, "link flagged", filings.flags) : `0 of ${filings.flags_tested}`,
    fields: { "Flags (count)": ({ filings }) => filings.flags_raised, Flags: ({ filings }) => filings.flags },
  },
];
