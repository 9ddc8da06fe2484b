// The menus for the kind of filing and the quarter.

import { controlIn, fromMenu } from "report/controls.js";
import { BASES, quarter } from "report/format.js";
import { isThinQuarter, lastDate } from "report/store.js";

// `quarters` have a `basis` and a `date`, newest first. Single banks come first, unless another basis has a later
// well-covered quarter that `isPreferred`.
export function chosenBasis(view, quarters, isPreferred = () => true) {
  const last = (basis) =>
    lastDate(quarters.filter((row) => row.basis === basis && !isThinQuarter(row) && isPreferred(row)));
  const pairs = Object.entries(BASES).filter(([basis]) => quarters.some((row) => row.basis === basis));
  const [usual] = [...pairs].sort(([one], [other]) => last(other).localeCompare(last(one)))[0] ?? [];
  return fromMenu(controlIn(view, "basis"), pairs, usual);
}

// Without a choice, the last well-covered quarter that `isPreferred`, else the last well-covered one.
export function chosenQuarter(view, quarters, isPreferred = () => true) {
  const covered = quarters.filter((row) => !isThinQuarter(row));
  const isCovered = new Set(covered.map((row) => row.date));
  const dates = [...new Set(quarters.map((row) => row.date))];
  const pairs = dates.map((date) => [date, quarter(date) + (isCovered.has(date) ? "" : " (few filers)")]);
  return fromMenu(controlIn(view, "date"), pairs, (covered.find(isPreferred) ?? covered[0] ?? quarters[0])?.date);
}
