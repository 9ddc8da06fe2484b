// What a bank's page says about its CSI.

import { csiLayout, zoneBadge } from "csi/zones.js";
import { finding, small } from "report/dom.js";
import { quarter } from "report/format.js";

export function findings({ latest, weigh }) {
  const row = latest("csi");
  if (!row?.zone || row.zone === "green") return null;
  const kind = weigh("alert", row.date);
  const text = `Its CSI ${kind === "alert" ? "is" : "was"} in the ${row.zone} zone: thin capital against bad loans`;
  return kind && finding(kind, text, quarter(row.date));
}

export const styles = {
  csi: {
    badge: (row) => row.zone && [" ", zoneBadge(row.zone)],
    remark: (row) => row.distressed_zone && small("in distress ", zoneBadge(row.distressed_zone)),
    layout: (values) => values.every((value) => value > 0) && csiLayout(values),
  },
};
