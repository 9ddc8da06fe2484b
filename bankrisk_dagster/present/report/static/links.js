// Links to a bank's page.

import { linkTo } from "report/address.js";
import { bankWithTicker, codeOf, endingOf } from "report/directory.js";
import { element, small, tag } from "report/dom.js";
import { memo } from "report/store.js";

// The ticker, unless it has since passed to another firm.
export const subjectOf = (bank) => (bank.ticker && bankWithTicker(bank.ticker)?.id === bank.id ? bank.ticker : bank.id);
export const bankAddress = (bank, choices) => linkTo("bank", choices, subjectOf(bank));
export const bankLink = (bank, choices) =>
  memo ? bank.name : element("a", { href: bankAddress(bank, choices) }, bank.name);
export const bankCell = (bank, choices) => [bankLink(bank, choices), " ", small(codeOf(bank)), tag(endingOf(bank))];
