"""Every bank's history, from the page or from the files beside it."""

import shutil

import duckdb
import numpy as np
import pyarrow as pa
import pytest
from playwright.sync_api import expect

from bankrisk_dagster.present.report.packing import packed
from tests.report.reading import column, points, slips, stored, traces

ROA = """
    SELECT report_date::VARCHAR AS day, roa FROM bank_ratios
    WHERE bank = ? AND basis = 'call_bank' AND roa IS NOT NULL"""
SMALLEST = """
    SELECT bank FROM institutions ANTI JOIN (FROM watch_list WHERE report_date > '2023-01-01') USING (bank)
    WHERE kind = 'bank' AND fate = ? AND total_assets > 0 AND bank IN (SELECT bank FROM bank_ratios WHERE roa > 0)
    ORDER BY total_assets LIMIT 1"""


@pytest.mark.parametrize("folder", ["tight", "real_published"])
@pytest.mark.parametrize("fate", ["active", "failed"])
def test_the_smallest_bank_has_its_whole_history(visit, request, folder, fate):
    out = request.getfixturevalue(folder)
    (bank,) = stored(out, SMALLEST, fate).bank
    shown = visit(out, f"bank/{bank}?ratio=roa&years=1000")
    history = dict(stored(out, ROA, bank).values)
    assert points(traces(shown, "#ratio-chart")["This bank"]) == history and len(history) > 8
    expect(shown.locator("#notices")).to_be_empty()


def test_a_page_that_is_passed_on_alone_has_the_latest_figures_and_says_what_it_lacks(visit, tab, tight, tmp_path):
    shutil.copy(tight / "report.html", tmp_path)
    (bank,) = stored(tight, SMALLEST, "active").bank
    whole = column(visit(tight, f"bank/{bank}"), "#bank-ratios", "This bank")
    alone = visit(tmp_path, f"bank/{bank}")
    assert column(alone, "#bank-ratios", "This bank") == whole != []
    expect(alone.locator("#notices")).to_contain_text("folder report_files")
    expect(alone.locator("#bank-terms")).to_contain_text("history is in a file that is absent")

    (gone,) = stored(tight, SMALLEST, "failed").bank
    assert "Not assessed" in visit(tmp_path, f"bank/{gone}").inner_text("#bank-findings")
    for view in ("filers?date=2001-12-31", "whatif?date=2001-12-31", f"compare?banks={gone}"):
        assert "report_files" in visit(tmp_path, view).inner_text("#notices") and not slips(alone), view
        expect(alone.locator("#filers-table:visible, #whatif-banks:visible")).to_have_count(0)
    for view in ("filers", "ranking", "bank/ICARUS"):
        expect(visit(tmp_path, view).locator("#notices")).to_be_empty()
    assert all("ERR_FILE_NOT_FOUND" in error for error in tab.errors)
    tab.errors.clear()


def test_a_run_rewrites_only_the_files_that_changed_or_were_damaged(visit, tab, tight, write_tight, tmp_path):
    out = shutil.copytree(tight, tmp_path / "out")
    (out / "report_files" / "notes.js").write_text("the user's own")

    def files():
        return {(path.name, path.stat().st_mtime_ns) for path in (out / "report_files").iterdir()}

    before = files()
    write_tight(out)
    assert files() == before

    (bank,) = stored(out, SMALLEST, "active").bank
    shutil.copy(out / "report.html", out / "earlier.html")
    with duckdb.connect(out / "bankrisk.duckdb") as database:
        database.execute("UPDATE bank_ratios SET roa = 0.5 WHERE bank = ? AND report_date = '2001-12-31'", [bank])
    cut_short = next((out / "report_files").glob("quarter-0.*"))
    cut_short.write_bytes(cut_short.read_bytes()[:100])
    write_tight(out)
    assert len(files()) == len(before) and sum(name.startswith("quarter") for name, _ in files() - before) == 2
    assert cut_short.stat().st_size > 100 and (out / "report_files" / "notes.js").exists()
    assert (
        points(traces(visit(out, f"bank/{bank}?ratio=roa&years=1000"), "#ratio-chart")["This bank"])["2001-12-31"]
        == 0.5
    )
    # The earlier page does not take the new figures for its own.
    assert "from another run" in visit(out / "earlier.html", "filers?date=2001-12-31").inner_text("#notices")
    tab.errors.clear()


def test_packed_tables_come_back_exactly(visit, ragged):
    columns = {
        "rounded": [0.081234, None, -17.5, 3875393.123456, 0.0],
        "exact": [np.pi, 1e-300, None, -1e300, 1 / 3],
        "whole": [2**49, -(2**49), 0, None, 7],
        "huge": [2.0**52 + 1, -(2.0**52), 1.0, 2.0, 3.0],
        "zeros": [0.0] * 5,
        "text": ["</script>", None, "é\n", "", "</script>"],
        "flag": [True, False, None, True, True],
        "nothing": [None] * 5,
    }
    unpack = """async ([text, names]) => {
        const { frames } = await (await import("report/unpack.js")).unpacked(text);
        return Object.fromEntries(names.map((name) => [name, frames.own.map((row) => row[name])]));
    }"""
    shown = visit(ragged, "watch")
    script = shown.evaluate("() => document.querySelector('script[type=importmap]').nonce")
    shown.evaluate(
        "([nonce, text]) => document.head.append(Object.assign(document.createElement('script'), { nonce, text }))",
        [script, f"window.unpackColumns = {unpack}"],
    )
    assert shown.evaluate("given => unpackColumns(given)", [packed({"own": pa.table(columns)}), [*columns]]) == columns
