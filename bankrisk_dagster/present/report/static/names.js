// Finds banks by name and place. The rules are those of `present/names.py`, so that `bankrisk show` finds the same.

import { allBanks, endingOf, findBank, placeOf } from "report/directory.js";
import { cached } from "report/store.js";

const LEGAL_FORM =
  /^the | (the|na|national association|inc|incorporated|corp|corporation|co|company|llc|ltd|plc|fsb|ssb)$/g;
const FIT = { same: 2, sameButForForm: 1, starts: 1 / 20, phrase: 1 / 200, words: 1 / 2000, letters: 1e-9 };
const WEIGHT_ONCE_ENDED = 0.2;

// Lower-case words. Initials run together, so that U.S. and U S are both "us".
function plain(text) {
  const words =
    text
      .toLowerCase()
      .replace(/['’]/g, "")
      .replaceAll("&", " and ")
      .match(/[\p{L}\p{N}_]+/gu) ?? [];
  return words.join(" ").replace(/(?<!\S)(\S) (?=\S(?!\S))/g, "$1");
}

function core(name) {
  const shorter = name.replace(LEGAL_FORM, "");
  return shorter === name ? name : core(shorter);
}

function fitOfName(typed, name) {
  if (typed === name) return FIT.same;
  const [wanted, own] = [core(typed), core(name)];
  if (wanted === own) return FIT.sameButForForm;
  if (name.startsWith(`${typed} `) || `${own} `.startsWith(`${wanted} `)) return FIT.starts;
  if (` ${own} `.includes(` ${wanted} `)) return FIT.phrase;
  if (wanted.split(" ").every((word) => ` ${name} `.includes(` ${word} `))) return FIT.words;
  return name.includes(wanted) ? FIT.letters : 0;
}

// What was typed may end in words of the place.
function fit(typed, name, place) {
  const [words, places] = [typed.split(" "), place.split(" ")];
  let best = fitOfName(typed, name);
  while (words.length > 1 && places.includes(words.pop())) best = Math.max(best, fitOfName(words.join(" "), name));
  // A word may not be typed to its end yet.
  return best || (typed.split(" ").every((word) => `${name} ${place}`.includes(word)) ? FIT.letters / 10 : 0);
}

const spellings = cached(() =>
  allBanks().map((bank) => ({ bank, names: [...new Set([bank.name, bank.filedName ?? bank.name])].map(plain) })),
);

// The likeliest first: a bank with this code, and then by size and by how well the name fits.
export function banksMatching(query) {
  const typed = plain(query);
  const first = typed.split(" ").find((word) => word !== "the" && word !== "and") ?? typed;
  const weighed = spellings()
    .filter(({ names }) => typed && names.some((name) => name.includes(first)))
    .map(({ bank, names }) => {
      const quality = Math.max(...names.map((name) => fit(typed, name, plain(placeOf(bank)))));
      const size = (bank.size || 1) * (endingOf(bank) ? WEIGHT_ONCE_ENDED : 1);
      return { bank, byWords: quality > FIT.letters, weight: quality * size };
    })
    .filter(({ weight }) => weight > 0);
  weighed.sort(
    (a, b) => b.byWords - a.byWords || b.weight - a.weight || (a.bank.kind === "bank") - (b.bank.kind === "bank"),
  );
  return [...new Set([findBank(query), ...weighed.map(({ bank }) => bank)])].filter(Boolean);
}

// Gives a test of whether a text holds every word of `query`.
export function matcher(query) {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  return (text) => words.every((word) => text.toLowerCase().includes(word));
}
