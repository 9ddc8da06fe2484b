// Columns of the table of all banks.

import { zoneBadge } from "csi/zones.js";

const zoneColumn = (label, name) => ({
  name,
  label,
  section: "Credit and capital",
  lowFirst: true,
  value: ({ filings }) => (filings[name] ? ["red", "orange", "green"].indexOf(filings[name]) : null),
  format: (_, { filings }) => zoneBadge(filings[name]),
  fields: { [label]: ({ filings }) => filings[name] },
});

export const columns = [zoneColumn("CSI zone", "zone"), zoneColumn("Distressed CSI zone", "distressed_zone")];
