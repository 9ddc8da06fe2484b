"""Fills the template and writes `report.html`, one file that needs no network."""

import base64
import hashlib
from dataclasses import asdict
from importlib import resources
from pathlib import Path

import jinja2

from bankrisk_dagster.engine import catalog
from bankrisk_dagster.errors import InputError
from bankrisk_dagster.files import renamed_into
from bankrisk_dagster.engine.results import Results, open_results
from bankrisk_dagster.present.report.frames import load_frames, packed
from bankrisk_dagster.present.report.bank_figures import load_measures

_HERE = Path(__file__).parent
# They share one scope, and each may use those before it.
_SCRIPTS = (
    *("format", "dom", "store", "charts", "table", "search"),
    *("overview", "ranking", "filers", "standing", "workings", "history", "bank"),
    *("studies", "papers", "issues", "app"),
)
_FILTERS = {
    "plain": lambda number: f"{number:g}",
    "percent": lambda share: f"{share * 100:g}%",
    "points": lambda change: f"{change * 10_000:+g} basis points",
}


def write_report(database: Path, target: Path) -> None:
    """Write the page aside and rename it into place, so that nobody opens half of one."""
    with open_results(database) as results:
        stored = {row["name"] for row in results.rows("SHOW TABLES")}
        if lacking := [
            table.name for table in catalog.tables().values() if table.published and table.name not in stored
        ]:
            raise InputError(database, f"has no table {lacking[0]}; publish it again before the report")
        page = _render(results)
    with renamed_into(target) as draft:
        draft.write_bytes(page.encode())


def _render(results: Results) -> str:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= _FILTERS
    settings = results.settings
    templates.globals |= {"settings": settings, "tables": catalog.tables()}
    measures = load_measures(lambda text: templates.from_string(text).render(settings))
    data = {
        "frames": load_frames(results, measures, settings["scorecard"]),
        "measures": [asdict(measure) for measure in measures],
        # Only those the page uses: others may name the user's servers, and the page gets passed around.
        "settings": {
            "k": settings["srisk"]["k"],
            "lrmes_method": settings["srisk"]["lrmes"],
            "market_fall": settings["lrmes"]["market_fall"],
            "frequency": settings["market"]["frequency"],
            "red_below": settings["csi"]["red_below"],
            "orange_below": settings["csi"]["orange_below"],
        },
    }
    scripts = [
        (resources.files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8"),
        "\n".join((_HERE / "static" / f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
    ]
    return templates.get_template("page.html").render(
        info=results.info,
        measures=measures,
        data=packed(data),
        style=(_HERE / "static" / "report.css").read_text("utf-8"),
        scripts=scripts,
        script_hashes=[base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts],
    )
