"""The ratios' part of `bankrisk show`."""

import math
from datetime import date

from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.measures.ratios.definitions import KEY_RATIOS, RATIOS
from bankrisk_dagster.measures.ratios.standing import Standing, ratio_row, source_of, standing_of
from bankrisk_dagster.present.banks import Bank
from bankrisk_dagster.present.figures import cautions_in


def sections(results: Results, bank: Bank, day: date | None, peer_list: str | None) -> dict[str, list[str]]:
    row = ratio_row(results, bank, day)
    if row is None:
        return {}
    if row["status"] != "ok":
        return {"Ratios": [f"not assessed for {row['report_date']}: {row['status']}"]}
    standing = standing_of(results, row, peer_list)
    findings = [text for _, text in standing.peers.standouts(standing.place)]
    judged = [at for at, ratio in enumerate(RATIOS) if ratio.worse]
    tested = sum(not math.isnan(standing.peers.percentiles[standing.place, at]) for at in judged)
    if tested and not findings:
        findings = [f"None of the {tested} ratios that were tested is among the worst of its peers"]
    return {
        f"What stands out on {row['report_date']}, among {standing.peers_are}": findings
        or ["Not tested: too few peers"],
        f"Key ratios on {row['report_date']}, from {source_of(row)}": _table(standing),
    }


def _table(standing: Standing) -> list[str]:
    row, peers = standing.row, standing.peers
    lines, lacking = [f"{'':<27} {'Bank':>9} {'A year ago':>11} {'Peer median':>12} {'Percentile':>11}"], []
    lines.append(f"{'Total assets, million':<27} {row['total_assets']:>9,.0f}")
    for at, ratio in ((at, ratio) for at, ratio in enumerate(RATIOS) if ratio.name in KEY_RATIOS):
        if row[ratio.name] is None:
            lacking.append(ratio.label)
            continue
        before, median, share = (
            peers.year_ago[standing.place, at],
            peers.medians[at],
            peers.percentiles[standing.place, at],
        )
        cells = ["" if math.isnan(value) else ratio.text(value) for value in (before, median)]
        place = "" if math.isnan(share) else f"{100 * share.round(2):.0f}"
        lines.append(
            f"{ratio.label:<27} {ratio.text(row[ratio.name]):>9} {cells[0]:>11} {cells[1]:>12} {place:>11}".rstrip()
        )
    lines += [f"Not given by this source: {', '.join(lacking)}"] if lacking else []
    return lines + [f"Caution: {text}" for text in cautions_in(row)]
