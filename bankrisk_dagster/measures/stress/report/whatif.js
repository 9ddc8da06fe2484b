// Shocks all banks of a quarter as the sliders move.

import { choose } from "report/address.js";
import { filtersIn } from "report/bank_filters.js";
import { controlIn, fromMenu, fromNumber, labelSlider } from "report/controls.js";
import { membersOf } from "report/directory.js";
import { byId, fill, finding, present, showFigure } from "report/dom.js";
import { FILERS, fixed, quarter } from "report/format.js";
import { chosenBasis, chosenQuarter } from "report/quarter_menus.js";
import { distinct, frames, indexBy, isThinQuarter } from "report/store.js";
import { showTable, sortedBy } from "report/table.js";
import { bankColumns, TOTAL_COLUMNS, totalsOf } from "stress/outcome_tables.js";
import { loadPositions, outcomeOf } from "stress/positions.js";
import { GROUPS, lossesOn } from "stress/shocks.js";

const USUAL_THRESHOLD = 4;
const SLIDERS = ["rates", ...Object.keys(GROUPS), "run"];

// Each slider's value in basis points or percent, as the command line takes them.
function chosenSizes(view, scenario) {
  const sizeOf = (name) => {
    const slider = controlIn(view, name);
    slider.disabled = Boolean(scenario) && name in GROUPS;
    const size = slider.disabled ? (slider.value = 0) : fromNumber(slider, 0);
    labelSlider(
      slider,
      slider.disabled ? "by scenario" : name === "rates" ? `${size > 0 ? "+" : ""}${fixed(size)} bp` : `${size}%`,
    );
    return size;
  };
  return Object.fromEntries(SLIDERS.map((name) => [name, sizeOf(name)]));
}

function shockOf(sizes) {
  const groups = Object.keys(GROUPS).filter((group) => sizes[group]);
  const losses = Object.assign({}, ...groups.map((group) => lossesOn(group, sizes[group] / 100)));
  return { rates: sizes.rates || null, losses, run: sizes.run / 100 || null };
}

function commandFor(sizes, choices) {
  // People paste this into a shell, and the name of a list or a scenario comes from a file.
  const option = (name, value) => value && `--${name} ${/^[\w.=-]+$/.test(value) ? value : "NAME"}`;
  const shocks = SLIDERS.map(
    (name) => sizes[name] && (name in GROUPS ? option("loss", `${name}=${sizes[name]}`) : option(name, sizes[name])),
  );
  const options = [...shocks, ...Object.entries(choices).map(([name, value]) => option(name, value))];
  return ["bankrisk stress", ...options.filter(Boolean)].join(" ");
}

// A list's banks are each taken by their own filing, whatever its kind.
function rowsOf(positions, basis, list) {
  if (!list) return positions.rows.filter((row) => row.basis === basis);
  const ofBank = indexBy(positions.rows, (row) => row.bank);
  return membersOf(list).flatMap(({ id }) => ofBank(id).find((row) => row.basis !== "call_group") ?? ofBank(id));
}

function remarks(outcomes, assessed, list) {
  const refused = outcomes.filter((row) => row.status !== "ok").sort((a, b) => b.assets - a.assets);
  const withCause = indexBy(refused, (row) => row.status);
  const named = (rows) =>
    rows
      .slice(0, 3)
      .map((row) => row.bank.name)
      .join(", ") + (rows.length > 3 ? " and others" : "");
  const [unmarked, unpaid] = [
    assessed.filter((row) => row.marked == null),
    assessed.filter((row) => row.losses.cannotPay),
  ];
  return present([
    distinct(refused, "status").map((cause) =>
      finding("notice", `${fixed(withCause(cause).length)} not assessed: ${cause}`, named(withCause(cause))),
    ),
    list.length > 0 &&
      finding(
        "notice",
        `${fixed(list.length)} of the list have no filing for this quarter`,
        named(list.map((bank) => ({ bank }))),
      ),
    unmarked.length > 0 &&
      finding(
        "notice",
        `Marked equity is not known for ${fixed(unmarked.length)}: it needs a Call Report of that quarter`,
      ),
    unpaid.length > 0 &&
      finding("alert", `${fixed(unpaid.length)} cannot pay the run from cash, securities and loans`, named(unpaid)),
  ]);
}

function chosenStart(view) {
  const filters = filtersIn(view);
  const basis = chosenBasis(view, frames.stress_quarters, (row) => row.has_marks);
  const quarters = frames.stress_quarters.filter((row) => filters.list || row.basis === basis);
  const date = chosenQuarter(view, quarters, (row) => row.has_marks);
  const scenarios = frames.scenario_dates.filter((row) => row.date === date).map((row) => [row.scenario, row.scenario]);
  const newest = quarters.find((row) => !isThinQuarter(row));
  const isLater =
    newest && newest.date > date && !newest.has_marks && date === quarters.find((row) => row.has_marks)?.date;
  controlIn(view, "basis").disabled = Boolean(filters.list);
  fill(
    byId("whatif-later"),
    isLater &&
      `Filings run to ${quarter(newest.date)}, but rates and runs need Call Reports, which end with this quarter.`,
  );
  return { filters, basis, date, scenario: fromMenu(controlIn(view, "scenario"), [["", "None"], ...scenarios]) };
}

export async function show() {
  const view = byId("whatif-view");
  const { filters, basis, date, scenario } = chosenStart(view);
  const [sizes, percent] = [chosenSizes(view, scenario), fromNumber(controlIn(view, "threshold"), USUAL_THRESHOLD)];
  const asked = { shock: shockOf(sizes), scenario, threshold: percent / 100 };
  const positions = await loadPositions(date);
  const everyone = (positions ? rowsOf(positions, basis, filters.list) : []).map((row) =>
    outcomeOf(row, positions, asked),
  );
  const outcomes = sortedBy(
    everyone.filter((row) => filters.passes(row.bank, row.assets)),
    { value: (row) => row.leverage },
  );
  const assessed = outcomes.filter((row) => row.status === "ok");
  assessed.forEach((row, at) => (row.rank = at + 1));

  const threshold = percent === USUAL_THRESHOLD ? null : String(percent);
  const command = commandFor(sizes, {
    scenario,
    threshold,
    date,
    ...(filters.list ? { list: filters.list } : { basis }),
  });
  const unfiled = membersOf(filters.list).filter((bank) => !everyone.some((row) => row.bank === bank));
  const about = () =>
    `${fixed(assessed.length)} of ${fixed(outcomes.length)} ${filters.list ? "banks" : FILERS[basis]} in ${quarter(date)}`;
  byId("whatif-controls").hidden = byId("whatif-banks").hidden = !date;
  byId("whatif-results").hidden = Boolean(date) && !positions;
  byId("whatif-reset").onclick = () =>
    choose(Object.fromEntries([...SLIDERS, "scenario", "threshold"].map((name) => [name, null])));
  fill(byId("whatif-command"), command);
  fill(byId("whatif-narrowed"), filters.isNarrowed && " before the filters on size and state");
  fill(byId("whatif-remarks"), remarks(outcomes, assessed, unfiled));
  showFigure("whatif-totals", everyone, about, (node) =>
    showTable(node, TOTAL_COLUMNS, totalsOf(assessed, asked.threshold), { sortName: null }),
  );
  const columns = bankColumns(asked.threshold, { date: date === frames.quarters[0]?.date ? null : date });
  showFigure("whatif-banks", everyone, about, (node) =>
    showTable(
      node,
      columns,
      outcomes.filter((row) => filters.isFound(row.bank)),
      { sortName: "sort", order: "Rank" },
    ),
  );
  for (const id of ["whatif-totals", "whatif-banks"]) byId(id).dataset.asOf = command;
}
