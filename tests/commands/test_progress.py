import io
import shutil
import sys

from bankrisk_dagster.present.terminal.progress import showing_progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def shown_while_building(project, stream, monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setenv("TERM", "xterm")
    shutil.rmtree(project.out)
    with project.open() as pipeline, showing_progress(pipeline, 0):
        pipeline.build("balance_sheets")
    return stream.getvalue()


def test_a_terminal_gets_live_bars_and_a_log_plain_lines(project, tmp_path, monkeypatch):
    bars = shown_while_building(project(tmp_path), Terminal(), monkeypatch)
    assert "All steps" in bars and "balance_sheets" in bars and "━" in bars and "built " not in bars
    lines = shown_while_building(project(tmp_path), io.StringIO(), monkeypatch)
    assert "built balance_sheets: 0 rows" in lines and "\x1b" not in lines
