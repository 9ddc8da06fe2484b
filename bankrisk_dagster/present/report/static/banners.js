// What a reader must know before quoting the page: that it is stale, or cannot show what the address asks for.

import { absentChunks } from "report/chunks.js";
import { unmetChoices } from "report/controls.js";
import { byId, element, fill, present, withCode } from "report/dom.js";
import { counted } from "report/format.js";
import { files } from "report/store.js";

// By the reader's clock, so that a report warns once it has grown old.
export function ageNotices() {
  const [banner, today] = [byId("stale"), new Date().toLocaleDateString("sv")];
  for (const item of banner.querySelectorAll("li")) item.hidden = today <= item.dataset.freshUntil;
  const count = banner.querySelectorAll("li:not([hidden])").length;
  banner.hidden = count === 0;
  fill(byId("stale-count"), counted(count, "warning"));
}

function absentFiles() {
  const folder = files[[...absentChunks][0]].split("/")[0];
  return (
    `Some figures of this view are left out. They are in the folder \`${folder}\`, which is not beside this page, ` +
    "or is from another run. Copy it along with the page, and reload."
  );
}

export function showNotices(fault) {
  const texts = present([fault, [...unmetChoices], absentChunks.size > 0 && absentFiles()]);
  if (texts.join("").replaceAll("`", "") === byId("notices").textContent) return;
  fill(
    byId("notices"),
    texts.map((text) => element("p", { class: "banner" }, withCode(text))),
  );
}
