import subprocess
import sys

import pytest

from bankrisk_dagster import Results
from bankrisk_dagster.errors import BankriskError


@pytest.fixture
def results(demo_published):
    return Results(demo_published)


def test_it_is_imported_without_the_heavy_libraries():
    code = "import sys; from bankrisk_dagster import Results; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"dagster", "pandas", "numba", "scipy", "statsmodels"} & set(loaded)


def test_a_panel_has_the_tables_figures_and_the_holders_stock(results):
    panel = results.panel(["roa", "srisk"], banks="Icarus Venture Bank", start="2022-12-31", end="2022-12-31")
    (row,) = panel.itertuples()
    ratios, srisk = results.table("bank_ratios"), results.table("srisk")
    assert row.roa == ratios.roa[(ratios.bank == row.bank) & (ratios.report_date == "2022-12-31")].item()
    assert row.srisk == srisk.srisk[(srisk.ticker == "ICARUS") & (srisk.date == "2022-12-30")].item()
    assert results.notices[0].startswith("FICTIONAL")


def test_as_known_takes_the_filing_before_and_refuses_hindsight(results):
    usual = results.panel("roa", banks="ATLANTIS", start="2020-01-01", end="2020-09-30")
    known = results.panel("roa", banks="ATLANTIS", start="2020-04-01", end="2020-12-31", as_known=True)
    assert known.roa.tolist() == usual.roa.tolist() and known.filed_for.tolist() == usual.report_date.tolist()
    with pytest.raises(BankriskError, match="rests on later data"):
        results.panel("csi", as_known=True)


def test_adjusting_for_mergers_folds_the_target_into_its_buyer(results):
    apart = results.panel("total_assets", banks=["LILLIPUT", "BLEFUSCU"], start="2015-12-31", end="2015-12-31")
    folded = results.panel("total_assets", banks="LILLIPUT", start="2015-12-31", adjust_for_mergers=True).iloc[0]
    assert sorted(apart.fate) == ["active", "bought"]
    assert folded.total_assets == pytest.approx(apart.total_assets.sum()) and "pro forma" in folded.caution


def test_a_failed_bank_stays_in_the_panel_with_its_fate(results):
    last = results.panel("leverage_ratio", banks="Humpty Dumpty Savings Bank").iloc[-1]
    assert (last.fate, str(last.fate_date.date()), str(last.report_date.date())) == (
        "failed",
        "2009-08-14",
        "2009-06-30",
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"figures": "roaa"}, "did you mean roa"),
        ({"figures": "roa", "list": "none"}, "choose from counterparties, peers"),
        ({"figures": "roa", "start": "spring"}, "is not a date"),
        ({"figures": "roa", "basis": "bank"}, "no basis"),
    ],
)
def test_a_mistake_is_named(results, arguments, message):
    with pytest.raises(BankriskError, match=message):
        results.panel(**arguments)


def test_a_folder_without_results_is_refused(tmp_path):
    with pytest.raises(BankriskError, match="bankrisk run"):
        Results(tmp_path)
