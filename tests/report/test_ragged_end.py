"""Headlines and the watch list where the sources end on different dates."""

import random
import re

import duckdb
import pandas as pd
import pytest

from bankrisk_dagster.cli import main
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.present.terminal.summary import summary
from tests.report.ragged_data import random_ends


@pytest.mark.parametrize("seed", [None, 1])
def test_no_headline_is_of_a_thin_date_and_an_empty_list_says_what_was_not_assessed(
    seed, cut_at, ragged_build, visit, capsys
):
    folder, ends, out, shown = cut_at(random_ends(random.Random(seed))) if seed else ragged_build
    text = summary(Locations(folder, out))
    dates = {line[2:19].strip(): re.search(r" (?:on|for) (\d{4}-\d\d-\d\d)", line) for line in text.splitlines()}
    dates = {label: pd.Timestamp(found[1]) for label, found in dates.items() if found}
    filed = max(ends.y9c, ends.call)
    assert dates["Liquidity risk"] == dates["CSI zones"] == filed and dates["Inflation ΔV"] == ends.call
    assert dates["Watch list"] == max(filed, ends.fdic)
    assert (
        dates["SRISK"] <= min(ends.prices, ends.index + pd.Timedelta(days=7))
        and dates["Asset volatility"] <= ends.prices
    )
    assert min(map(int, re.findall(r"(?:over|of) (\d+) (?:firms|filers|groups)", text))) >= 12

    with duckdb.connect(out / "bankrisk.duckdb", read_only=True) as results:
        counts = {"srisk_system": "firms", "system_totals": "filers", "csi_system": "banks"}
        for table, count in (counts | {"system_drawdowns": "banks", "system_conditions": "listed_firms"}).items():
            assert results.execute(f"SELECT min({count}) FROM {table}").fetchone()[0] >= 12, table
    assert f"| {filed.date()} |" in shown["csi"]["preview"].value.splitlines()[2]

    assert main(["watch", "--min-assets", "1e9", "--out", str(out)]) == 0
    watch = capsys.readouterr().out
    assert ": 0 banks" in watch
    unassessed = {
        "Run": ends.call < dates["Watch list"],
        "Market": dates["Asset volatility"] < dates["Watch list"] - pd.Timedelta(days=5),
    }
    unassessed["Credit"] = max(ends.fdic, ends.call) < dates["Watch list"]
    page = visit(out, "watch")
    for risk, is_unassessed in unassessed.items():
        line = next(line for line in watch.splitlines() if line.startswith(f"  {risk} risk"))
        assert ("NOT ASSESSED" in line and "bankrisk fetch" in line) if is_unassessed else "as of" in line, line
        assert not is_unassessed or f"{risk} risk was not assessed" in page.inner_text("#watch-coverage")
    headlines = visit(out, "overview").inner_text("#headlines")
    assert min(map(int, re.findall(r"(\d+) (?:listed firms|holding companies|banking groups|banks)", headlines))) >= 12
