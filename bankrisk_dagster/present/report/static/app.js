// Draws the view that the address names, and again whenever the address changes.

import { address, currentLink, followAddress, linkTo } from "report/address.js";
import { ageNotices, showNotices } from "report/banners.js";
import { readColors } from "report/charts.js";
import { absentChunks, loadChartLibrary } from "report/chunks.js";
import { startControls, unmetChoices } from "report/controls.js";
import { byId } from "report/dom.js";
import { bankAddress } from "report/links.js";
import { parts } from "report/parts.js";
import { startFinder } from "report/search.js";
import { memo } from "report/store.js";

const reportTitle = document.title;
const main = document.querySelector("main");
const scrolled = new Map();
let [shownPlace, isOutdated] = [null, false];

function wantedView() {
  if (memo) {
    Object.assign(address, { view: "bank", subject: memo.bank });
    for (const name of ["date", "peers"]) address.choices.set(name, memo[name] ?? "");
  }
  const hasContent = (view) => !parts[view].some((part) => part.isEmpty?.());
  return Object.hasOwn(parts, address.view) ? address.view : Object.keys(parts).find(hasContent);
}

// A tab leads back to its view as the reader left it.
function markTabs() {
  for (const link of document.querySelectorAll("nav a")) {
    const isCurrent = link.dataset.views.split(" ").includes(address.view);
    link.setAttribute("aria-current", isCurrent && "page");
    if (isCurrent) link.href = currentLink();
  }
}

function setMenu(isOpen) {
  byId("menu")?.setAttribute("aria-expanded", isOpen);
}

async function draw() {
  address.view = wantedView();
  const [name, focused] = [address.view, document.activeElement.id];
  const [view, place] = [byId(`${name}-view`), linkTo(name, {}, address.subject)];
  for (const other of document.querySelectorAll(".view")) other.hidden = other !== view;
  markTabs();
  unmetChoices.clear();
  absentChunks.clear();
  readColors();
  if (view.querySelector(".chart:not(.later)")) await loadChartLibrary();
  for (const part of parts[name]) await part.show?.();
  const heading = view.querySelector("h1");
  document.title = `${heading.textContent} · ${reportTitle}`;
  if (place !== shownPlace) {
    setMenu(false);
    if (shownPlace) heading.focus({ preventScroll: true });
    scrollTo(0, (name !== "bank" && scrolled.get(location.hash)) || 0);
  } else if (document.activeElement === document.body) byId(focused)?.focus({ preventScroll: true });
  shownPlace = place;
}

// One drawing at a time, and then another if the address has changed meanwhile.
async function redraw() {
  isOutdated = true;
  if (main.hasAttribute("aria-busy")) return;
  main.setAttribute("aria-busy", true);
  while (isOutdated) {
    isOutdated = false;
    try {
      await draw();
      showNotices();
    } catch (error) {
      // What is left of the last drawing would pass for the answer to the new choices.
      byId(`${address.view}-view`).hidden = true;
      showNotices(`This view could not be drawn: ${error.message}`);
      reportError(error);
    }
  }
  byId("loading").hidden = true;
  main.removeAttribute("aria-busy");
}

ageNotices();
startControls();
if (!memo) {
  startFinder(byId("find"), (bank) => (location.hash = bankAddress(bank)));
  byId("menu").onclick = () => setMenu(byId("menu").getAttribute("aria-expanded") !== "true");
  byId("skip").onclick = () => byId(`${address.view}-view`).querySelector("h1").focus();
}
matchMedia("screen and (prefers-color-scheme: dark)").addEventListener("change", redraw);
// So that the way back from a bank leads to its row.
main.addEventListener("click", ({ target }) => target.closest("a") && scrolled.set(location.hash, scrollY));
followAddress(redraw);
