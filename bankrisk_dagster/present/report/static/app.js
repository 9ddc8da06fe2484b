// Shows the view that the address names: #ranking, say, or #bank/JPM.

import { showBank } from "report/bank.js";
import { byId } from "report/dom.js";
import { startFilers } from "report/filers.js";
import { parts } from "report/parts.js";
import { startFinder } from "report/search.js";

const started = new Set();
const reportTitle = document.title;

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function route() {
  const [wanted, ...rest] = location.hash.slice(1).split("/");
  const hasContent = (view) => !parts[view].some((part) => part.isEmpty?.());
  const name = Object.hasOwn(parts, wanted) ? wanted : Object.keys(parts).find(hasContent);
  const view = byId(`${name}-view`);
  for (const other of document.querySelectorAll(".view")) other.hidden = other !== view;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  if (name === "bank") showBank(decoded(rest.join("/")));
  // The window may have changed size while these charts were hidden.
  else if (started.has(name)) view.querySelectorAll(".js-plotly-plot").forEach((chart) => Plotly.Plots.resize(chart));
  else if (name === "filers") startFilers();
  else parts[name].forEach((part) => part.start());
  started.add(name);
  document.title = `${view.querySelector("h1").textContent} · ${reportTitle}`;
  scrollTo(0, 0);
}

byId("loading").remove();
startFinder();
addEventListener("hashchange", route);
route();
