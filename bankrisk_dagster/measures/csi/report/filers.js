// Columns of the table of all banks.

import { zoneBadge } from "csi/zones.js";
import { measureColumn } from "report/table.js";

const zoneColumn = (label, name) => ({
  label,
  lowFirst: true,
  value: (row) => (row[name] ? ["red", "orange", "green"].indexOf(row[name]) : null),
  format: (_, row) => zoneBadge(row[name]),
});

export const columns = () => [
  measureColumn("csi", "ratio"),
  zoneColumn("Zone", "zone"),
  zoneColumn("Distressed zone", "distressed_zone"),
];
