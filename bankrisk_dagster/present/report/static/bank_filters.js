// The filters on size, state, list and name that the views of many banks share.

import { controlIn, fromMenu, fromText } from "report/controls.js";
import { LISTS, membersOf, unclearEntriesOf, withRelatives } from "report/directory.js";
import { fill } from "report/dom.js";
import { banksMatching } from "report/names.js";
import { cached, distinct, frames } from "report/store.js";

const states = cached(() => distinct(frames.banks, "state").filter(Boolean).sort());
const pairs = (first, values) => [["", first], ...values.map((value) => [value, value])];

export function chosenListIn(select, first) {
  select.closest("label").hidden = LISTS.length === 0;
  return fromMenu(select, pairs(first, LISTS));
}

export const leftOutOf = (list) => unclearEntriesOf(list).map((entry) => `Left out of the list: ${entry.problem}.`);

let lastSearch = {};

// Gives a test of a bank against the search box in `node`. A holder's name finds its banks too, and theirs find it.
export function searchIn(node) {
  const query = fromText(controlIn(node, "search"));
  if (query && query !== lastSearch.query) lastSearch = { query, found: withRelatives(banksMatching(query)) };
  const { found } = lastSearch;
  return (bank) => !query || found.has(bank.id);
}

// `passes(bank, assets)` applies all but the search, which only narrows what is shown.
export function filtersIn(view) {
  const [least, most] = fromMenu(controlIn(view, "size")).split("-").map(Number);
  const state = fromMenu(controlIn(view, "state"), pairs("All", states()));
  const list = chosenListIn(controlIn(view, "list"), "All banks");
  const listed = withRelatives(membersOf(list));
  fill(view.querySelector(".left-out"), leftOutOf(list).join(" "));
  const hasSize = (assets) => most === undefined || (assets != null && assets >= least && assets < (most || Infinity));
  return {
    list,
    isNarrowed: Boolean(state) || most !== undefined,
    passes: (bank, assets) => hasSize(assets) && (!state || bank.state === state) && (!list || listed.has(bank.id)),
    isFound: searchIn(view),
  };
}
