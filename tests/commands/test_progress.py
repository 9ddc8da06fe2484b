import io
import sys

from bankrisk_dagster.engine.build.graph import all_steps
from bankrisk_dagster.engine.build.runner import RunOptions
from bankrisk_dagster.engine.opening import open_pipeline
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.present.terminal.progress import terminal_reporter
from bankrisk_dagster.settings import Settings


class Terminal(io.StringIO):
    def isatty(self):
        return True


def shown_while_building(folder, stream, monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setenv("TERM", "xterm")
    (folder / "data").mkdir(parents=True)
    locations = Locations(folder / "data", folder / "out")
    with (
        terminal_reporter(len(all_steps())) as reporter,
        open_pipeline(all_steps(), locations, Settings(), RunOptions(reporter)) as pipeline,
    ):
        pipeline.build("balance_sheets")
        reporter.warn("look at this")
    return stream.getvalue()


def test_a_terminal_gets_live_bars_and_a_log_plain_lines(tmp_path, monkeypatch):
    bars = shown_while_building(tmp_path / "bars", Terminal(), monkeypatch)
    assert "All steps" in bars and "balance_sheets" in bars and "━" in bars and "built " not in bars
    lines = shown_while_building(tmp_path / "lines", io.StringIO(), monkeypatch)
    assert "built balance_sheets: 0 rows" in lines and "\x1b" not in lines
    assert "warning: look at this" in bars and "warning: look at this" in lines
