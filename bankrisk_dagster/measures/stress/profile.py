"""The breaking points in `bankrisk show`."""

from datetime import date

import numpy as np

from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.measures.stress.shocks import GRID, Shock
from bankrisk_dagster.measures.stress.what_if import USUAL_THRESHOLD, WhatIf
from bankrisk_dagster.present.banks import Bank, latest_row

# The column that each needs, and how it is said.
_POINTS = {
    "breaking_cre_loss": ("nonresidential", "Loss on CRE loans", "{:.0%}", "leverage ratio", "a total loss"),
    "breaking_rate_rise": ("marked_equity", "Rise in rates", "{:.0f} bp", "marked equity", f"{GRID[-1]} bp"),
    "breaking_run": ("uninsured_deposits", "Run of uninsured deposits", "{:.0%}", "leverage ratio", "a total run"),
}


def sections(results: Results, bank: Bank, day: date | None, peer_list: str | None) -> dict[str, list[str]]:
    if latest_row(results, "stress_positions", bank, day) is None:
        return {}
    asked, tables, lines = WhatIf(Shock(), USUAL_THRESHOLD / 100, banks=[bank]), dict[date, dict[str, np.ndarray]](), []
    for name, (needed, label, form, view, most) in _POINTS.items():
        row = latest_row(results, "stress_positions", bank, day, f"{needed} IS NOT NULL AND status = 'ok'")
        if row and row["report_date"] not in tables:
            tables[row["report_date"]] = asked.table(results, row["report_date"])
        if row is None or np.isnan(size := tables[row["report_date"]][name][0]):
            lines.append(f"{label:<27} {'not assessed':>22}")
        else:
            text = f"withstands {most}" if np.isinf(size) else form.format(size) if size else "below it already"
            lines.append(f"{label:<27} {text:>22}   {row['report_date']}  {view}")
    return {f"Breaking points: the least shock that takes it below {USUAL_THRESHOLD:g}%, before hedges": lines}
