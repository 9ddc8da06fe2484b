from datetime import date

import pandas as pd
import pytest

from bankrisk_dagster.engine.schema.display import display
from bankrisk_dagster.locations import PACKAGE_DIR, SQL_DIR
from bankrisk_dagster.measures.coverage.rule import Count, is_well_covered, usual_counts


def thin_places(banks, sizes=None):
    days = pd.date_range("2015-03-31", periods=len(banks), freq="QE").date
    counts = [Count(*row) for row in zip(days, banks, sizes or [0] * len(banks), strict=True)]
    usual = usual_counts(counts, 0.8)
    return [place for place, count in enumerate(counts) if not is_well_covered(count, usual[place], 0.8)]


@pytest.mark.parametrize(
    ("banks", "sizes", "thin"),
    [
        ([390, 388, 385, 4], None, [3]),
        ([390, 4], None, [1]),
        ([390, 388, 40, 385, 380], None, [2]),
        ([150] * 4 + [2] * 12, None, list(range(4, 16))),
        ([100, 97, 94, 91, 88, 85, 82, 79, 76, 73, 70], None, []),
        ([3, 3, 2, 2], None, []),
        ([0, 0, 150, 150], None, [0, 1]),
        ([640] * 6 + [370] * 6, [100] * 6 + [98] * 6, []),
        ([390, 390, 390, 340], [100, 100, 100, 20], [3]),
    ],
    ids=[
        "early filers",
        "one quarter before them",
        "a thin quarter in between",
        "a long thin end",
        "slow consolidation",
        "one of a few fails",
        "a short history",
        "a raised filing threshold",
        "the largest banks are late",
    ],
)
def test_which_dates_are_thin(banks, sizes, thin):
    assert thin_places(banks, sizes) == thin


def test_a_total_names_the_large_firm_that_it_has_lost(planted):
    days = [date(2022, 1, 31), date(2022, 2, 28)]
    rows = [(f"F{firm}", day, 10.0, 100.0, 20.0, "ok") for firm in range(20) for day in days]
    rows += [("BIG", days[0], 100.0, 500.0, 20.0, "ok"), ("BIG", days[1], None, None, None, "no current balance sheet")]
    srisk = pd.DataFrame(rows, columns=["ticker", "date", "srisk", "debt", "market_cap", "status"])
    srisk["srisk_share"] = srisk.srisk / srisk.groupby("date").srisk.transform("sum")
    totals = planted(srisk=srisk).table("srisk_system")
    assert totals.srisk.tolist() == [300, 200]
    assert "the total lacks BIG, which made up 33% of it on 2022-01-31" in totals.caution[1]


def test_each_phrase_that_cannot_move_a_figure_is_in_a_caution():
    sources = [*SQL_DIR.glob("*/cautions/*/*.sql"), PACKAGE_DIR / "models" / "price_doubts.py"]
    cautions = " ".join(path.read_text("utf-8") for path in sources)
    entries = [*display().show.values(), *display().figures.values()]
    phrases = {phrase for entry in entries for phrase in entry.unmoved_by}
    assert phrases and {phrase for phrase in phrases if phrase not in cautions} == set()
