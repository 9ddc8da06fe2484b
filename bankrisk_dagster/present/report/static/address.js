// The address holds the view and every choice in it, as in #ranking?k=12 or #bank/JPM?peers=mine.

// Browsers limit how often the address may change, so a slider's moves are written down after a pause.
const PAUSE = 300;

export const address = { view: "", subject: "", choices: new URLSearchParams() };
let [pending, onChange] = [null, null];

export function linkTo(view, choices = {}, subject = "") {
  const query = String(
    new URLSearchParams(Object.entries(choices).filter(([, value]) => value != null && value !== "")),
  );
  return `#${view}${subject && `/${encodeURIComponent(subject)}`}${query && `?${query.replaceAll("%2C", ",")}`}`;
}

export const currentLink = (changes) =>
  linkTo(address.view, { ...Object.fromEntries(address.choices), ...changes }, address.subject);
export const chosen = (name) => address.choices.get(name);
export const chosenList = (name) => chosen(name)?.split(",").filter(Boolean) ?? null;

// An empty value takes a choice back. Gradual changes in quick succession make one step for the Back button.
export function choose(changes, isGradual = false) {
  for (const [name, value] of Object.entries(changes)) {
    if (value == null || value === "") address.choices.delete(name);
    else address.choices.set(name, value);
  }
  if (!(isGradual && pending)) history.pushState(null, "", currentLink());
  clearTimeout(pending);
  pending = isGradual && setTimeout(settle, PAUSE);
  onChange();
}

function settle() {
  pending = null;
  history.replaceState(null, "", currentLink());
}

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

// Calls `draw` now and after every change.
export function followAddress(draw) {
  const read = () => {
    clearTimeout(pending);
    pending = null;
    const [, view, subject = "", query] = location.hash.match(/^#?([^/?]*)(?:\/([^?]*))?(?:\?(.*))?$/);
    Object.assign(address, { view, subject: decoded(subject), choices: new URLSearchParams(query) });
    draw();
  };
  onChange = draw;
  addEventListener("hashchange", read);
  read();
}
