// What each measure is good for and what it missed, from its ratings in every test.

import { element, small } from "report/dom.js";
import { showRows } from "report/estimates.js";
import { capitalized, counted, fixed, percent } from "report/format.js";
import { distinct, frames, indexBy } from "report/store.js";
import { textColumn } from "report/table.js";

function cases(row) {
  if (row.failures != null) return `${fixed(row.failures)} of ${fixed(row.banks)} failed`;
  const mark = frames.signal_record.find(({ signal, period }) => signal === row.measure && period === row.episode);
  if (!mark) return counted(row.banks, "bank");
  // A narrow mark misses most losses, and may still pick banks that do far worse than the rest.
  const rates = `losses at ${percent(mark.marked_loss_rate)} of the marked, ${percent(mark.loss_rate)} of all`;
  return `${counted(row.banks, "bank-year")}, ${rates}`;
}

// For each outcome, its episodes with their cases.
function byOutcome(tests) {
  const inOrder = [...tests].sort((a, b) => a.outcome.localeCompare(b.outcome) || a.episode.localeCompare(b.episode));
  const ofOutcome = indexBy(inOrder, (row) => row.outcome);
  return distinct(inOrder, "outcome").map((outcome) => [
    capitalized(outcome),
    ofOutcome(outcome)
      .map((row) => `${row.episode} (${cases(row)})`)
      .join("; "),
  ]);
}

function ratingColumn(label, rating) {
  const own = ({ tests }) => tests.filter((row) => row.rating === rating);
  return {
    label,
    class: "prose conclusion",
    text: true,
    isFixed: true,
    value: (row) =>
      byOutcome(own(row))
        .map((pair) => pair.join(": "))
        .join(". ") || null,
    format: (_, row) =>
      byOutcome(own(row)).map(([outcome, episodes]) => element("div", {}, `${outcome} `, small(episodes))),
  };
}

export function showConclusions() {
  const testsOf = indexBy(frames.track_record, (row) => row.measure);
  const rows = distinct(frames.track_record, "measure").map((measure) => {
    const count = (rating) => testsOf(measure).filter((row) => row.rating === rating).length;
    return { measure, tests: testsOf(measure), helped: count("helped"), misled: count("misled") };
  });
  const tally = ({ tests, helped, misled }) =>
    `helped in ${helped} of ${counted(tests.length, "test")}${misled ? `, misled in ${misled}` : ""}`;
  const lead = ({ tests, helped, misled }) => (helped - misled) / tests.length;
  showRows(
    "conclusions",
    rows.sort((a, b) => lead(b) - lead(a) || b.helped - a.helped),
    [
      textColumn("Measure", "measure", {
        class: "stacked",
        format: (name, row) => [element("strong", {}, name), small(tally(row))],
      }),
      ratingColumn("Good for", "helped"),
      ratingColumn("Missed", "little help"),
      ratingColumn("Misled on", "misled"),
      ratingColumn("Too few cases", "too few cases"),
    ],
    { sortName: null },
  );
}
