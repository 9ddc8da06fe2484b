// Columns of the table of all banks.

import { measureColumn } from "report/table.js";

export const columns = () => [measureColumn("liquidity_risk", "of assets")];
