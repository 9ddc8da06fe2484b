// Columns of the table of all banks.

import { measureColumn } from "report/table.js";

export const columns = (basis) => (basis === "y9c" ? [] : [measureColumn("delta_v_to_tier1", "of Tier 1")]);
