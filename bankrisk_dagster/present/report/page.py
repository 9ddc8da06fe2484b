"""Fills the template and writes `report.html`, one file that needs no network."""

import hashlib
import re
from contextlib import suppress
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
from bankrisk_dagster.present.notices import STALE_HEADING, stale_sources
from bankrisk_dagster.present.report.bank_figures import load_figures
from bankrisk_dagster.present.report.frames import load_frames, packed, packed_text
from bankrisk_dagster.present.report.scripts import import_map

_HERE = Path(__file__).parent
_SHARED_VIEWS: dict[str, dict[str, Any]] = {
    "overview": {"position": 10, "tab": "Overview", "template": "overview.html"},
    "filers": {"position": 30, "tab": "All banks", "template": "filers.html"},
    "bank": {"position": 40, "template": "bank.html"},
}
_FILTERS = {
    "commands": lambda text: Markup(re.sub("`(.+?)`", r"<code>\1</code>", str(escape(text)))),
    "plain": lambda number: f"{number:g}",
    "percent": lambda share: f"{share * 100:g}%",
    "points": lambda change: f"{change * 10_000:+g} basis points",
}


def write_report(database: Path, target: Path) -> None:
    """Write the page aside and rename it into place, so that nobody opens half of one."""
    with open_results(database) as results:
        if lacking := _lacking_tables(results):
            raise InputError(database, f"has no table {lacking[0]}; publish it again before the report")
        page = _render(results)
    with renamed_into(target) as draft:
        draft.write_bytes(page.encode())


def can_be_reported(database: Path) -> bool:
    with suppress(BankriskError), open_results(database) as results:
        return not _lacking_tables(results)
    return False


def _lacking_tables(results: Results) -> list[str]:
    stored = {row["name"] for row in results.rows("SHOW TABLES")}
    return [table.name for table in catalog.tables().values() if table.published and table.name not in stored]


def _render(results: Results) -> str:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader([_HERE / "templates", PACKAGE_DIR]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= _FILTERS
    settings, currency = results.settings, results.rows("FROM currency")[0]["sign"]
    templates.globals |= {"settings": settings, "tables": catalog.tables(), "currency": currency}
    figures, views = load_figures(lambda text: templates.from_string(text).render(settings)), _views()
    # Only the settings that the page uses: others may name the user's servers, and the page gets passed around.
    wanted = {name: setting.split(".") for name, setting in display().page_settings.items()}
    data = packed(
        {
            "frames": load_frames(results, figures, settings["scorecard"]),
            "measures": [figure.model_dump() for figure in figures],
            "settings": {name: settings[section][key] for name, (section, key) in wanted.items()},
        }
    )
    modules = import_map(views)
    return templates.get_template("page.html").render(
        info=results.info,
        unloaded=results.unloaded_files,
        stale=stale_sources(results),
        stale_heading=STALE_HEADING,
        measures=figures,
        views=views,
        data=data,
        style=(_HERE / "static" / "report.css").read_text("utf-8"),
        plotly=packed_text((resources.files("plotly") / "package_data" / "plotly.min.js").read_bytes()),
        import_map=modules,
        # Only scripts with this token run. It is a hash of the data, so no text in the data can hold it.
        nonce=hashlib.sha256((data + modules).encode()).hexdigest(),
    )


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
