// Matching by words, and the box that finds any bank from any view.

import { bankAddress, byId, element, fill, present, small } from "report/dom.js";
import { money } from "report/format.js";
import { findBank, frames } from "report/store.js";

export const SUGGESTIONS = 8;
const plain = (text) => text.toLowerCase().replace(/[.,'’]/g, "");
export const searchText = (bank) => `${bank.name} ${bank.ticker ?? ""} ${bank.rssd_id ?? ""}`;

// Gives a test of whether a text holds every word of `query`.
export function matcher(query) {
  const words = plain(query).split(/\s+/).filter(Boolean);
  return (text) => words.length === 0 || words.every((word) => plain(text).includes(word));
}

function suggestions(query) {
  const matches = matcher(query);
  const found = frames.banks.filter((bank) => matches(searchText(bank)));
  return [...new Set(present([findBank(query), found]))].slice(0, SUGGESTIONS);
}

export function startFinder() {
  const [box, list] = [byId("find"), byId("found")];
  let [banks, active] = [[], 0];
  const setOpen = (open) => {
    list.hidden = !open;
    box.setAttribute("aria-expanded", open);
  };
  const choose = (bank) => {
    location.hash = bankAddress(bank);
    box.value = "";
    banks = [];
    box.blur();
  };
  const option = (bank, at) =>
    element(
      "li",
      { id: `found-${at}`, role: "option", "aria-selected": at === active, onclick: () => choose(bank) },
      bank.name,
      small(
        present([
          bank.ticker,
          bank.rssd_id && `RSSD ${bank.rssd_id}`,
          bank.size && `${money(bank.size)} in assets`,
        ]).join(" · "),
      ),
    );
  const show = () => {
    fill(list, banks.length ? banks.map(option) : element("li", {}, "No bank matches."));
    box.setAttribute("aria-activedescendant", `found-${active}`);
    setOpen(box.value.trim() !== "");
  };
  box.addEventListener("input", () => {
    [banks, active] = [box.value.trim() ? suggestions(box.value.trim()) : [], 0];
    show();
  });
  box.addEventListener("keydown", (event) => {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Enter" && banks.length) choose(banks[active]);
    if (!move || !banks.length) return;
    event.preventDefault();
    active = (active + move + banks.length) % banks.length;
    show();
  });
  box.addEventListener("blur", () => setOpen(false));
  // Otherwise the box would lose focus, and close the list, before the click lands.
  list.addEventListener("mousedown", (event) => event.preventDefault());
}
