"""How the measures are charted, shown, explained and exported, as their `display.toml` files say."""

from functools import cache
from pathlib import Path
from typing import Any, Literal

from pydantic import StrictBool, StrictInt

from bankrisk_dagster.discovery import measure_files
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.engine.schema.entries import Entry, Names, read_as, require_known
from bankrisk_dagster.errors import InputError


class Chart(Entry):
    kind: Literal["lines", "bars", "dots"]
    title: str
    sql: str
    """Its first column is the x axis or the bars' labels. Then come `series` and `y`, or a column for each series."""
    preview_order: str = ""
    """How to order the rows shown beside the chart, in place of "largest firm first"."""


class _OfOneBank(Entry):
    table: str
    where: dict[str, str] = {}
    """Picks one row, where the table has several for a bank and date."""
    compares_banks: StrictBool = False
    """Whether it rests on the other banks' figures, and so means little on a thin date."""
    unmoved_by: list[str] = []
    """Phrases of its table's cautions that cannot move this figure."""


class ShowLine(_OfOneBank):
    column: str
    format: str
    dates_of: str | None = None
    headline: StrictInt | None = None
    """Its place among the figures that `show` prints first."""


class PageFigure(_OfOneBank):
    """Named for a column of `table`, or for one that a measure's `report/*_columns.sql` adds."""

    section: str
    label: str
    unit: str
    worse: Literal["high", "low"] | None = None
    reading: str
    """How to read the figure. This and the label are templates over the settings."""
    role: Literal["measure", "key ratio", "other"] = "measure"
    """All can be screened and compared. A measure also has a chart of its own on a bank's page."""
    material: float = 0
    """The least gap to the peers' median that can stand out."""
    decimals: StrictInt = 6
    """How many the report keeps. Money has three."""
    in_overview: StrictBool = False
    """Whether the report needs its spread over all filers."""
    formula: str | None = None
    inputs: Names = ()
    """Columns to list under the formula: its table's, or `table.column`."""
    also: dict[str, str] = {}
    """Further columns to draw, with their labels."""
    also_hidden: StrictBool = False
    absent: str = "not estimated"
    """The reason to give for a missing figure in a row whose status is `ok`."""


class Remark(Entry):
    table: str
    text: str
    only_with: str | None = None
    details: dict[str, str] = {}
    tests: dict[str, list[str]] = {}
    """For each flag, what it tests and then how the cautions that bear on it begin."""


class Explained(Entry):
    aliases: list[str] = []
    topics: Names = ()
    """Columns that can be asked for by name, and are then explained alone."""
    built_on: list[str] = []
    settings: list[str] = []


class View(Entry):
    position: StrictInt
    tab: str
    group: str | None = None
    """Views of one group share a tab of this name, and have their own tabs below it."""
    heading: str
    lead: str
    grid: StrictBool = False


class Display(Entry):
    position: StrictInt | None = None
    exports: list[str] = []
    unrounded: list[str] = []
    summary: dict[str, str] = {}
    stale: dict[str, str] = {}
    dates_of: dict[str, str] = {}
    page_settings: dict[str, str] = {}
    needs: dict[str, dict[str, Names]] = {}
    tried_on: dict[str, Names] = {}
    views: dict[str, View] = {}
    charts: dict[str, Chart] = {}
    show: dict[str, ShowLine] = {}
    explain: dict[str, Explained] = {}
    figures: dict[str, PageFigure] = {}
    remarks: dict[str, Remark] = {}


@cache
def display_files() -> dict[Path, Display]:
    return {path: read_as(Display, path) for path in measure_files("display.toml")}


@cache
def display() -> Display:
    """All measures' entries together, in the order of their folders."""
    merged: dict[str, Any] = {section: entries for section, entries in Display() if section != "position"}
    for path, own in display_files().items():
        _check_names(path, own)
        for section, entries in merged.items():
            if taken := set(entries) & set(added := getattr(own, section)):
                raise InputError(path, f"{section}.{min(taken)}: another measure defines it too")
            merged[section] = entries + added if isinstance(entries, list) else entries | added
    return Display.model_construct(**merged)


def _check_names(path: Path, own: Display) -> None:
    tables = catalog.tables()

    def require(key: str, table: str, *names: str | None) -> None:
        require_known(path, key, [table], tables, "a table")
        for source, _, column in (name.rpartition(".") for name in names if name):
            known = tables[source or table].column_names if (source or table) in tables else ()
            require_known(path, key, [column], known, f"a column of {source or table}")

    for section in ("exports", "charts", "explain", "dates_of"):
        require_known(path, section, getattr(own, section), tables, "a table")
    require_known(path, "dates_of", own.dates_of.values(), tables, "a table")
    for name, entry in own.explain.items():
        require_known(path, f"explain.{name}.built_on", entry.built_on, tables, "a table")
        require(f"explain.{name}.topics", name, *entry.topics)
    require_known(path, "needs", own.needs, own.tried_on, "in tried_on")
    for measure, figures in own.tried_on.items():
        require(f"tried_on.{measure}", figures[0].partition(".")[0], *figures)
    for label, line in own.show.items():
        require(f"show.{label}", line.table, line.column, *line.where)
        require(f"show.{label}.dates_of", line.dates_of or line.table)
    for name, figure in own.figures.items():
        require(f"figures.{name}", figure.table, *figure.inputs, *figure.where)
    for name, remark in own.remarks.items():
        require(f"remarks.{name}", remark.table, remark.only_with, *remark.details, *remark.tests)
