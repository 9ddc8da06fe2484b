// What a rate shock, loan losses and a run do to capital. This is `shocks.py` for one bank, and a test holds them equal.
//
// A shock has `rates` in basis points, `losses` by category and a `run` as fractions. One that is null is not applied.
// A figure that a bank lacks is NaN, and so is all that rests on it.

export const GRID = [-300, -200, -100, 0, 100, 200, 300, 400, 500];
export const GROUPS = {
  cre: ["construction", "multifamily", "nonresidential"],
  residential: ["first_liens", "junior_liens"],
  ci: ["ci"],
  consumer: ["cards", "other_consumer"],
  other: ["other"],
};
const HALVINGS = 17;

const share = (part, whole) => part / (whole === 0 ? Infinity : whole);
export const lossesOn = (group, rate) => Object.fromEntries(GROUPS[group].map((category) => [category, rate]));

// By the cubic through the four nearest points of the grid.
function interpolated(changes, shift) {
  const first = Math.min(Math.max(GRID.filter((point) => point < shift).length - 2, 0), GRID.length - 4);
  const steps = (shift - GRID[first]) / (GRID[1] - GRID[0]);
  let total = 0;
  for (let point = 0; point < 4; point++) {
    let weight = 1;
    for (let other = 0; other < 4; other++) if (other !== point) weight *= (steps - other) / (point - other);
    total += weight * changes[first + point];
  }
  return total;
}

export function lossesFrom(shock, bank) {
  let credit = bank.scenario_loss;
  for (const category in shock.losses) credit += bank[category] * shock.losses[category];
  const [securities, loans, liabilities] = bank.changes.map((own) =>
    shock.rates == null ? 0 : interpolated(own, shock.rates),
  );
  const move = share(securities, bank.afs_value + bank.htm_value);
  const [afs, htm, inCapital] = [move * bank.afs_value, move * bank.htm_value, bank.afs_share_in_capital];
  const rates = shock.rates == null ? 0 : 0 - afs * inCapital;
  let [run, unpaid] = [0, 0];
  if (shock.run != null) {
    unpaid = Math.max(shock.run * bank.uninsured_deposits - bank.liquid_assets, 0);
    const sell = (value, gain) => {
      const sold = Math.min(unpaid, Math.max(value, 0));
      run -= share(sold, value) * Math.min(gain, 0);
      unpaid -= sold;
    };
    sell(bank.afs_value + afs, (bank.afs_gain + afs) * (1 - inCapital));
    sell(bank.htm_value + htm, bank.htm_gain + htm);
    sell(bank.gross_loans + (bank.loans_gain + loans) - credit, bank.loans_gain + loans);
  }
  const markedRates = 0 - (securities + loans + liabilities);
  return {
    credit,
    rates,
    run,
    markedRates,
    regulatory: credit + rates + run,
    marked: credit + markedRates,
    cannotPay: unpaid > 0,
  };
}

function least(leftAfter, most) {
  const [atFirst, atMost] = [leftAfter(0), leftAfter(most)];
  if (Number.isNaN(atFirst + atMost)) return NaN;
  if (atFirst < 0) return 0;
  if (atMost >= 0) return Infinity;
  let [low, high] = [0, most];
  for (let halving = 0; halving < HALVINGS; halving++) {
    const middle = (low + high) / 2;
    if (leftAfter(middle) < 0) high = middle;
    else low = middle;
  }
  return high;
}

// Functions for the least of each shock that takes the bank below the threshold, with the other two as they are given.
export function breakingPoints(shock, bank, threshold) {
  const capitalLeft = (trial) => {
    const losses = lossesFrom(trial, bank);
    const left = bank.tier1_capital - losses.regulatory - threshold * bank.leverage_assets;
    return losses.cannotPay ? -Math.abs(left) - 1 : left;
  };
  const equityLeft = (trial) => bank.marked_equity - lossesFrom(trial, bank).marked - threshold * bank.total_assets;
  return {
    cre: () => least((size) => capitalLeft({ ...shock, losses: { ...shock.losses, ...lossesOn("cre", size) } }), 1),
    rates: () => least((size) => equityLeft({ ...shock, rates: size }), GRID.at(-1)),
    run: () => least((size) => capitalLeft({ ...shock, run: size }), 1),
  };
}
