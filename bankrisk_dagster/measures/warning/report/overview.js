// Unrealized gains on securities over all filers.

import { showFilerSpread } from "report/panels.js";

export const show = () => showFilerSpread("system-unrealized", "unrealized_gain_to_tier1");
