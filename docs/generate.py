"""Writes tables.md, settings.md and cautions.md from the schema, the settings and the rules: `make docs`."""

import json
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from pydantic import BaseModel

from bankrisk_dagster.engine.build.cautions import rules_of
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.settings import Settings

TABLES_INTRO = """# Tables

Every table of `bankrisk.duckdb`; each is also the Dagster asset of that name. Generated from the measures'
schema files by `make docs`.

Each column states its unit; a `fraction` of 0.05 is 5%. A figure that cannot be had is NULL, and `status` says
why. A figure that may mislead has a [`caution`](cautions.md).
Filter filings on one `basis`, or a bank counts more than once. Key columns are in
**bold**. The database holds these descriptions too, with each column's sources: see `duckdb_columns()`.
"""

ROLES = ("result", "evidence", "input")
ROLES_INTRO = """Evidence is what explains, details or tests a result. An input is data as it was read or prepared.
In Dagster the measure is an asset's group, and the tag `role` tells the three apart.
"""

SETTINGS_INTRO = """# Settings

Generated from the code by `make docs`. Give settings in a TOML file, named by `--config` or
`BANKRISK_CONFIG`. A misspelt key or a value out of range stops the run.

```toml
[market]
frequency = "weekly"
start = 2022-01-01

[srisk]
k = 0.055
```

Dagster's Launchpad overrides the file [for one run](guide.md#change-a-setting):

```yaml
resources:
  bankrisk:
    config:
      srisk:
        k: 0.055
```
"""

CAUTIONS_INTRO = """# Cautions

Generated from the rules by `make docs`.

Every measure's table has a `caution` column. It is NULL, or it says in plain words why the row's figures may mislead.
Several cautions are joined by `; `. A caution changes no figure, and a row passes its cautions to the rows that are
built on it. `show`, `explain`, the report and exports all display them.

```sql
SELECT ticker, srisk FROM srisk WHERE date = '2022-12-30' AND caution IS NULL ORDER BY srisk DESC;
```

A doubt about a whole source, such as a vendor's closes or filings that have all grown old, is not repeated
on every row. It is in table `source_cautions`, beside the system's total,
and once in `show`, `explain` and the report.

A row without a caution has passed these rules, and no others.
"""


def _row(*cells: str) -> str:
    return "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in cells) + " |"


def tables_page() -> str:
    published = [table for table in catalog.tables().values() if table.published]
    lines = [TABLES_INTRO, "## Main results", "", "| Table | Holds |", "|---|---|"]
    lines += [_row(_link(table), table.description) for table in published if table.role == "result"]
    measures = {table.measure: [one for one in published if one.measure == table.measure] for table in published}
    lines += ["", "## All tables", "", ROLES_INTRO, "| Measure | Results | Evidence | Inputs |", "|---|---|---|---|"]
    for measure, tables in measures.items():
        links = [", ".join(_link(table) for table in tables if table.role == role) for role in ROLES]
        lines.append(_row(f"`{measure}`", *links))
    for measure, tables in measures.items():
        lines += ["", f"## Measure: {measure}", "", import_module(f"bankrisk_dagster.measures.{measure}").__doc__]
        for table in sorted(tables, key=lambda table: ROLES.index(table.role)):
            lines += _table_section(table)
    return "\n".join(lines) + "\n"


def _link(table: catalog.Table) -> str:
    return f"[{table.name}](#{table.name})"


def _table_section(table: catalog.Table) -> list[str]:
    lines = ["", f"### {table.name}", "", table.description + (f" Needs {table.needs}." if table.needs else "")]
    lines += ["", "```", table.formula, "```"] if table.formula else []
    lines += ["", "| Column | Type | Unit | Meaning |", "|---|---|---|---|"]
    for column in table.columns:
        name = f"**{column.name}**" if column.name in table.key else column.name
        lines.append(_row(name, column.type, column.unit, column.meaning))
    return lines


def _settings_rows(section: BaseModel, prefix: str = "") -> Iterator[str]:
    defaults = section.model_dump(mode="json")
    for name, field in type(section).model_fields.items():
        if isinstance(value := getattr(section, name), BaseModel):
            yield from _settings_rows(value, f"{prefix}{name}.")
            continue
        default = "unset" if value is None else f"`{json.dumps(defaults[name], ensure_ascii=False)}`"
        choices = [f"`{choice}`" for choice in getattr(field.annotation, "__args__", ()) if isinstance(choice, str)]
        assert field.description, f"{name} has no docstring"
        yield _row(
            f"`{prefix}{name}`", default, field.description + (f" One of {', '.join(choices)}." if choices else "")
        )


def settings_page() -> str:
    lines = [SETTINGS_INTRO]
    for name, section in Settings():
        lines += [f"## {name}", "", section.__doc__, "", "| Setting | Default | Meaning |", "|---|---|---|"]
        lines += [*_settings_rows(section), ""]
    return "\n".join(lines)


def cautions_page() -> str:
    lines = [CAUTIONS_INTRO, "| Table | A row has a caution when |", "|---|---|"]
    lines += [_row(f"`{name}`", rule.description) for name in catalog.tables() for rule in rules_of(name)]
    return "\n".join(lines) + "\n"


PAGES = {"tables.md": tables_page, "cautions.md": cautions_page, "settings.md": settings_page}

if __name__ == "__main__":
    for file_name, page in PAGES.items():
        (Path(__file__).parent / file_name).write_text(page(), "utf-8")
