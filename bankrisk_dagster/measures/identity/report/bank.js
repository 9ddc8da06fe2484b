// Where a bank is, and what became of it.

import { finding } from "report/dom.js";
import { frames, indexBy } from "report/store.js";

const identitiesOf = indexBy(frames.identities, (row) => row.bank);
const identityOf = (bank) => identitiesOf(String(bank.rssd_id ?? bank.id))[0];

export const facts = (bank) => identityOf(bank)?.place || null;

export function findings(_, bank) {
  const { fate, fate_date: date, successor_name: name } = identityOf(bank) ?? {};
  const [when, successor] = [date ? ` on ${date}` : "", name ?? "another firm"];
  const texts = {
    failed: `It failed${when}`,
    bought: `It was bought by ${successor}${when}`,
    "sold its bank": `Its bank was sold to ${successor}${when}`,
    merged: `It was merged into ${successor}${when}`,
    gone: "Its filings have ended, and no file says why",
  };
  return fate ? [finding("alert", texts[fate])] : [];
}
