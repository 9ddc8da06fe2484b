// The banks that a what-if starts from, and what is left of each. The rules are those of `what_if.py`.

import { loadQuarter } from "report/chunks.js";
import { bankWithId } from "report/directory.js";
import { cached, indexBy } from "report/store.js";
import { breakingPoints, GRID, GROUPS, lossesFrom } from "stress/shocks.js";

const AMOUNTS = [
  ...Object.values(GROUPS).flat(),
  ...`total_assets tier1_capital leverage_assets cet1_capital risk_weighted_assets gross_loans liquid_assets afs_value afs_gain
    afs_share_in_capital htm_value htm_gain loans_gain marked_equity uninsured_deposits`.split(/\s+/),
];
const CHANGES = ["securities_change", "loans_change", "liabilities_change"];

// For each of CHANGES, the sum over `rows` at each point of the grid.
function changesOver(rows) {
  return CHANGES.map((name) => {
    const sums = GRID.map((point) => (point === 0 ? 0 : null));
    for (const row of rows) sums[GRID.indexOf(row.basis_points)] += row[name] ?? NaN;
    return sums.map((sum) => sum ?? NaN);
  });
}

const quarterOf = cached(async (date) => {
  const chunk = await loadQuarter("stress", date);
  const inQuarter = (name) => (chunk?.[name] ?? []).filter((row) => row.date === date);
  const [ofBank, ofHolder] = ["bank", "holder"].map((key) => indexBy(inQuarter("sensitivities"), (row) => row[key]));
  const position = (row) => ({
    ...Object.fromEntries(AMOUNTS.map((name) => [name, row[name] ?? NaN])),
    changes: changesOver(row.loans_gain == null ? [] : (row.basis === "call_bank" ? ofBank : ofHolder)(row.bank)),
    scenario_loss: 0,
  });
  return {
    rows: inQuarter("positions"),
    positionOf: cached(position),
    projectionOf: indexBy(inQuarter("projections"), (row) => `${row.scenario} ${row.basis} ${row.bank}`),
  };
});

// Nothing if the quarter's file is absent.
export const loadPositions = async (date) => (await loadQuarter("stress", date)) && quarterOf(date);

function statusOf(row, projected, position, losses) {
  const noMarks =
    row.basis === "y9c"
      ? "it needs its banks' Call Reports of that quarter, and that they hold three quarters of its assets"
      : "it needs the maturities in a usable Call Report of that quarter, and Treasury yields";
  const { isNaN } = Number;
  if (row.status !== "ok") return row.status;
  if (projected !== "ok") return projected;
  if (isNaN(losses.credit)) return "no loan losses: its source does not give these categories of loans";
  if (isNaN(losses.markedRates)) return `no rate shock: ${noMarks}`;
  if (isNaN(losses.run) && isNaN(position.loans_gain)) return `no run: ${noMarks}`;
  if (isNaN(losses.run) && isNaN(position.uninsured_deposits)) return "no run: its uninsured deposits are not known";
  return isNaN(losses.regulatory)
    ? "its cash, its securities or whether their marks count in capital is not known"
    : "ok";
}

// A bank that cannot be assessed gets a `status` and no figures.
export function outcomeOf(row, quarter, { shock, scenario, threshold }) {
  const [projection] = scenario ? quarter.projectionOf(`${scenario} ${row.basis} ${row.bank}`) : [];
  const filed = quarter.positionOf(row);
  const position = scenario ? { ...filed, scenario_loss: projection?.capital_fall ?? NaN } : filed;
  const losses = lossesFrom(shock, position);
  const status = statusOf(row, scenario ? (projection?.status ?? "it has no such projection") : "ok", position, losses);
  const known = {
    bank: bankWithId(row.bank),
    assets: row.total_assets,
    status,
    caution: projection?.caution ?? row.doubt,
  };
  if (status !== "ok") return known;
  const over = (amount, base) => (Number.isFinite(amount / base) ? amount / base : null);
  return Object.assign(known, {
    losses,
    breaking: breakingPoints(shock, position, threshold),
    leverageBefore: over(position.tier1_capital, position.leverage_assets),
    leverage: over(position.tier1_capital - losses.regulatory, position.leverage_assets),
    cet1: over(position.cet1_capital - losses.regulatory, position.risk_weighted_assets),
    markedBefore: over(position.marked_equity, position.total_assets),
    marked: over(position.marked_equity - losses.marked, position.total_assets),
  });
}
