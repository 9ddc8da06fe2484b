"""The page's JavaScript modules. An import map carries them inside the page, so nothing is bundled or fetched."""

import base64
import json
from collections.abc import Iterable
from pathlib import Path

from bankrisk_dagster.discovery import measure_files


def import_map(views: Iterable[str]) -> str:
    """Names the shared modules `report/<file>`, and those of a measure `<measure>/<file>`."""
    shared = {f"report/{path.name}": path for path in sorted(Path(__file__).with_name("static").glob("*.js"))}
    own = {f"{path.parents[1].name}/{path.name}": path for path in measure_files("report/*.js")}
    sources = {name: path.read_text("utf-8") for name, path in (shared | own).items()}
    sources["report/parts.js"] = _parts_module(
        {view: [n for n in sources if n.endswith(f"/{view}.js")] for view in views}
    )
    return json.dumps({"imports": {name: _data_url(name, source) for name, source in sources.items()}})


def _parts_module(modules: dict[str, list[str]]) -> str:
    """A module that exports `parts`: for each view, the modules that are named after it."""
    names = [name for listed in modules.values() for name in listed]
    imports = [f"import * as part{number} from {json.dumps(name)};" for number, name in enumerate(names)]
    lists = [f"{view}: [{', '.join(f'part{names.index(name)}' for name in own)}]" for view, own in modules.items()]
    return "\n".join([*imports, f"export const parts = {{ {', '.join(lists)} }};"])


def _data_url(name: str, source: str) -> str:
    # The comment makes a browser's error messages name the module.
    return "data:text/javascript;base64," + base64.b64encode(f"{source}\n//# sourceURL={name}".encode()).decode()
