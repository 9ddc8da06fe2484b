// How CSI's zones look.

import { COLORS } from "report/charts.js";
import { element } from "report/dom.js";
import { settings } from "report/store.js";

export const ZONES = {
  green: { mark: "●", word: "Green", symbol: "circle" },
  orange: { mark: "◆", word: "Orange", symbol: "diamond" },
  red: { mark: "▼", word: "Red", symbol: "triangle-down" },
};
export const zoneText = (zone) => `${ZONES[zone].mark} ${ZONES[zone].word}`;
export const zoneBadge = (zone) => element("span", { class: `zone ${zone}` }, zoneText(zone));

// A log axis over `values`, with CSI's two thresholds named on it.
export function csiLayout(values) {
  const low = Math.min(settings.red_below, ...values) / 1.6;
  const high = Math.max(settings.orange_below, ...values) * 1.3;
  const limits = [
    ["red", settings.red_below],
    ["orange", settings.orange_below],
  ];
  const steps = high / low > 300 ? [1] : [1, 2, 5];
  return {
    yaxis: {
      type: "log",
      range: [low, high].map(Math.log10),
      tickvals: [-2, -1, 0, 1, 2, 3, 4, 5].flatMap((power) => steps.map((step) => step * 10 ** power)),
      tickformat: ",~g",
    },
    shapes: limits.map(([zone, limit], at) => ({
      type: "rect",
      layer: "below",
      xref: "paper",
      x0: 0,
      x1: 1,
      y0: at ? settings.red_below : low,
      y1: limit,
      fillcolor: `${COLORS[zone]}1c`,
      line: { width: 0 },
      label: {
        text: `${zoneText(zone)} below ${limit} `,
        textposition: "middle right",
        font: { size: 11, color: COLORS.ink },
      },
    })),
  };
}
