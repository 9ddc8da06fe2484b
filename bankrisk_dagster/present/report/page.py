"""Fills the template and writes `report.html`, which needs no network, and the files beside it."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from bankrisk_dagster.discovery import measure_files
from bankrisk_dagster.engine.publish.results import Results, open_results
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.engine.schema.display import display
from bankrisk_dagster.errors import BankriskError, InputError
from bankrisk_dagster.files import renamed_into
from bankrisk_dagster.locations import PACKAGE_DIR
from bankrisk_dagster.present.notices import STALE_CURE, ageing_sources
from bankrisk_dagster.present.report.bank_figures import load_figures
from bankrisk_dagster.present.report.chunks import write_chunks
from bankrisk_dagster.present.report.frames import FrameSource
from bankrisk_dagster.present.report.packing import Frames, packed, packed_bytes
from bankrisk_dagster.present.report.scripts import import_map
from bankrisk_dagster.present.report.side_files import SideFiles

MOST_BYTES = 14_900_000

_TAG_BYTES = 80
_HERE = Path(__file__).parent
_SHARED_VIEWS: dict[str, dict[str, Any]] = {
    "overview": {"position": 10, "tab": "Overview", "template": "overview.html"},
    "filers": {"position": 12, "tab": "All banks", "template": "filers.html"},
    "compare": {"position": 14, "tab": "Compare", "template": "compare.html"},
    "bank": {"position": 40, "template": "bank.html"},
}
_FILTERS = {
    "commands": lambda text: Markup(re.sub("`(.+?)`", r"<code>\1</code>", str(escape(text)))),
    "plain": lambda number: f"{number:g}",
    "percent": lambda share: f"{share * 100:g}%",
    "points": lambda change: f"{change * 10_000:+g} basis points",
    "rate_move": lambda change: (
        ("rise" if change > 0 else "fall")
        + (" by a point" if abs(change) == 0.01 else f" by {abs(change) * 100:g} points")
    ),
}


def write_report(database: Path, target: Path) -> None:
    """The last page keeps its side files until the new one is in its place, so that nobody opens half a report."""
    files = SideFiles(target)
    with open_page(database) as page:
        chunks = write_chunks(page.source, files)
        core = page.core(page.source.core(), files=files.addresses)
        room = MOST_BYTES - len(page.render(core, {})) - _TAG_BYTES * len(chunks)
        text = page.render(core, files.those_that_fit(chunks, room))
    with renamed_into(target) as draft:
        draft.write_bytes(text)
    files.remove_unclaimed()


def can_be_reported(database: Path) -> bool:
    with suppress(BankriskError), open_results(database) as results:
        return not _lacking(results)
    return False


class Page:
    def __init__(self, results: Results) -> None:
        self.results, settings = results, results.settings
        self._templates = jinja2.Environment(
            loader=jinja2.FileSystemLoader([_HERE / "templates", PACKAGE_DIR]),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        self._templates.filters |= _FILTERS
        plain_text = self._templates.overlay(autoescape=False)
        self._figures = load_figures(
            lambda text: plain_text.from_string(text).render(settings) if "{" in text else text
        )
        self.source = FrameSource(results, self._figures)
        self._templates.globals |= {
            "settings": settings,
            "tables": catalog.tables(),
            "currency": results.rows("FROM currency")[0]["sign"],
            "info": results.info,
            "unloaded": results.unloaded_files,
            "ageing": ageing_sources(results),
            "stale_cure": STALE_CURE,
            "measures": [figure for figure in self._figures if figure.role == "measure"],
        }

    def core(self, frames: Frames, **values: Any) -> str:
        # Only the settings that the page uses: others may name the user's servers, and the page gets passed around.
        wanted = {name: setting.split(".") for name, setting in display().page_settings.items()}
        values["settings"] = {name: self.results.settings[section][key] for name, (section, key) in wanted.items()}
        values["figures"] = [figure.model_dump() for figure in self._figures]
        sql = (
            "SELECT (SELECT max(date) FROM shown_dates) AS market, max(date) AS filings FROM quarters WHERE NOT is_thin"
        )
        return packed(frames, values | {"last_dates": self.results.rows(sql)[0]})

    def render(self, core: str, chunks: Mapping[str, str], is_memo: bool = False) -> bytes:
        views = {name: view for name, view in _views().items() if name == "bank" or not is_memo}
        modules = import_map(views)
        page = self._templates.get_template("page.html").render(
            views=views,
            tabs=_tabs(views),
            is_memo=is_memo,
            chunks={"core": core, **chunks, "chart-library": _chart_library()},
            style="".join(path.read_text("utf-8") for path in sorted((_HERE / "styles").glob("*.css"))),
            import_map=modules,
            # Only scripts with this token run. It is a hash of the data, so no text in the data can hold it.
            nonce=hashlib.sha256((core + modules).encode()).hexdigest(),
        )
        return page.encode()


@contextmanager
def open_page(database: Path) -> Iterator[Page]:
    with open_results(database) as results:
        if lacking := _lacking(results):
            raise InputError(database, f"has no {lacking[0]}; publish it again with `bankrisk run`")
        yield Page(results)


def _lacking(results: Results) -> list[str]:
    sql = "SELECT table_name, list(column_name) FROM duckdb_columns() WHERE database_name = 'results' GROUP BY 1"
    stored = dict(results.connection.execute(sql).fetchall())
    return [
        f"column {table.name}.{name}" if table.name in stored else f"table {table.name}"
        for table in catalog.tables().values()
        for name in table.column_names
        if table.published and name not in stored.get(table.name, ())
    ]


@cache
def _chart_library() -> str:
    return packed_bytes((resources.files("plotly") / "package_data" / "plotly.min.js").read_bytes())


def _views() -> dict[str, dict[str, Any]]:
    """The views in the order of their tabs, each with the fragments of HTML that the measures have for it."""
    own = {name: view.model_dump() for name, view in display().views.items()}
    views = sorted((_SHARED_VIEWS | own).items(), key=lambda view: view[1]["position"])
    return {
        name: {
            "template": "view.html",
            "fragments": [path.relative_to(PACKAGE_DIR).as_posix() for path in measure_files(f"report/{name}.html")],
            **view,
        }
        for name, view in views
    }


def _tabs(views: Mapping[str, Mapping[str, Any]]) -> dict[str, list[str]]:
    """The views behind each tab."""
    tabs: dict[str, list[str]] = {}
    for name, view in views.items():
        if "tab" in view:
            tabs.setdefault(view.get("group") or view["tab"], []).append(name)
    return tabs
