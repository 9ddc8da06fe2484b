// A box that suggests banks as one types.

import { codeOf, endingOf, holderOf, placeOf } from "report/directory.js";
import { element, fill, present, small } from "report/dom.js";
import { fixed, money } from "report/format.js";
import { banksMatching } from "report/names.js";

const SUGGESTIONS = 8;

const facts = (bank) =>
  present([
    codeOf(bank),
    bank.kind === "holder" ? "holder" : holderOf(bank) && `bank of ${holderOf(bank).name}`,
    placeOf(bank),
    bank.size && `${money(bank.size)} in assets`,
    endingOf(bank),
  ]).join(" · ");

export function startFinder(box, onChoice) {
  const list = document.getElementById(box.getAttribute("aria-controls"));
  let [banks, active, limit] = [[], 0, SUGGESTIONS];
  const setOpen = (isOpen) => {
    list.hidden = !isOpen;
    box.setAttribute("aria-expanded", isOpen);
    if (isOpen && banks.length) box.setAttribute("aria-activedescendant", `${list.id}-${active}`);
    else box.removeAttribute("aria-activedescendant");
  };
  // The option after the last bank asks for more.
  const pick = (at) => {
    if (at === limit) [active, limit] = [limit, limit * 4];
    else {
      const bank = banks[at];
      [box.value, banks] = ["", []];
      onChoice(bank);
    }
    show();
  };
  const option = (at, ...content) =>
    element(
      "li",
      { id: `${list.id}-${at}`, role: "option", "aria-selected": at === active, onclick: () => pick(at) },
      content,
    );
  function show() {
    fill(
      list,
      banks.slice(0, limit).map((bank, at) => option(at, bank.name, small(facts(bank)))),
      banks.length > limit && option(limit, element("strong", {}, `More results (${fixed(banks.length - limit)})`)),
      banks.length === 0 && element("li", { role: "option", "aria-disabled": true }, "No bank matches."),
    );
    setOpen(box.value.trim() !== "");
    if (!list.hidden) list.children[active].scrollIntoView({ block: "nearest" });
  }
  box.addEventListener("input", () => {
    [banks, active, limit] = [banksMatching(box.value), 0, SUGGESTIONS];
    show();
  });
  box.addEventListener("keydown", (event) => {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Enter" && banks.length) pick(active);
    if (!move || !banks.length) return;
    event.preventDefault();
    active = (active + move + list.children.length) % list.children.length;
    show();
  });
  box.addEventListener("blur", () => setOpen(false));
  // Otherwise the box would lose focus, and close the list, before the click lands.
  list.addEventListener("mousedown", (event) => event.preventDefault());
}
