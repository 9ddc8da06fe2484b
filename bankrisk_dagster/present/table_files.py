"""Published tables as files for other programs."""

import difflib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import duckdb
import xlsxwriter

from bankrisk_dagster.engine.database_files import quoted
from bankrisk_dagster.engine.publish.results import FICTIONAL_WARNING, Results
from bankrisk_dagster.engine.schema.display import display
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.files import renamed_into
from bankrisk_dagster.locations import FICTIONAL_MARKER
from bankrisk_dagster.present.lists import rows_of_list

_COLUMNS = """
    SELECT table_name, column_name, data_type, comment AS description FROM duckdb_columns()
    WHERE database_name = current_database() AND table_name IN ({}) ORDER BY table_name, column_index"""
_ESCAPED_FORMULA = r"regexp_replace({0}, '^(\s*[-=+@]|[\t\r])', '''\1') AS {0}"
_WORKBOOK = "bankrisk.xlsx"
_ROWS_IN_A_SHEET = 1_048_575


def tables_to_export(results: Results, named: Sequence[str], everything: bool) -> list[str]:
    stored = [row["name"] for row in results.rows("SHOW TABLES")]
    for name in named:
        if name not in stored:
            near = difflib.get_close_matches(name, stored)
            hint = f"did you mean {' or '.join(near)}?" if near else f"choose from {', '.join(stored)}"
            raise BankriskError(f"there is no table {name!r}; {hint}")
    main = [name for name in display().exports if name in stored]
    chosen = stored if everything else named or main
    return list(dict.fromkeys([*chosen, "run_info"]))


def export(
    results: Results, tables: Sequence[str], file_format: str, folder: Path, own_list: str | None = None
) -> Iterator[Path]:
    """Write the tables, and one that describes their columns. Yields each file when it is complete."""
    queries = {name: f'FROM "{name}" WHERE {rows_of_list(results, name, own_list)}' for name in tables}
    queries |= {"columns": _COLUMNS.format(", ".join(map(quoted, tables)))}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _claim(folder, results.info["fictional"])
        if file_format in ("xlsx", "excel"):
            with renamed_into(folder / _WORKBOOK) as draft:
                _write_workbook(results, queries, draft)
            yield folder / _WORKBOOK
            return
        for name, sql in queries.items():
            path = folder / f"{name}.{file_format}"
            with renamed_into(path) as draft:
                rows = _with_formulas_escaped(results, sql) if file_format == "csv" else sql
                results.connection.execute(f"COPY ({rows}) TO {quoted(draft)} (FORMAT {file_format})")
            yield path
    except (OSError, duckdb.IOException, xlsxwriter.exceptions.FileCreateError) as error:
        raise BankriskError(f"{folder}: cannot write the export: {error}") from None


def _claim(folder: Path, fictional: bool) -> None:
    """Mark a folder of fictional figures, and refuse to mix them with real ones."""
    marker = folder / FICTIONAL_MARKER
    holds_an_export = any(folder.glob("run_info.*")) or (folder / _WORKBOOK).exists()
    if marker.exists() != fictional and (marker.exists() or holds_an_export):
        kind = "real" if fictional else "fictional"
        raise BankriskError(f"{folder} holds {kind} figures; empty it or name another folder with --to")
    if fictional and not marker.exists():
        marker.write_text(FICTIONAL_WARNING + "\n", "utf-8")


def _with_formulas_escaped(results: Results, sql: str) -> str:
    """A spreadsheet runs CSV text that starts like a formula, unless an apostrophe comes first."""
    columns = [
        _ESCAPED_FORMULA.format(f'"{name}"') if kind == "VARCHAR" else f'"{name}"'
        for name, kind, *_ in results.connection.execute(f"DESCRIBE {sql}").fetchall()
    ]
    return f"SELECT {', '.join(columns)} FROM ({sql})"


def _write_workbook(results: Results, queries: dict[str, str], path: Path) -> None:
    options = {"constant_memory": True, "default_date_format": "yyyy-mm-dd", "use_zip64": True}
    with xlsxwriter.Workbook(path, options) as book:
        bold = book.add_format({"bold": True})
        if results.info["fictional"]:
            book.add_worksheet("FICTIONAL DATA").write_string(0, 0, FICTIONAL_WARNING, bold)
        for name, sql in queries.items():
            cursor = results.connection.execute(sql)
            header = [column[0] for column in cursor.description]
            for number, row in enumerate(_rows_or_a_blank(cursor)):
                part, line = divmod(number, _ROWS_IN_A_SHEET)
                if line == 0:
                    sheet = book.add_worksheet(f"{name[:26]} ({part + 1})" if part else name[:31])
                    # The default handler would turn text into formulas and links.
                    sheet.add_write_handler(str, lambda target, *cell: target.write_string(*cell))
                    sheet.add_write_handler(list, _write_list)
                    sheet.set_column(0, len(header) - 1, 16)
                    sheet.freeze_panes(1, 0)
                    sheet.write_row(0, 0, header, bold)
                sheet.write_row(line + 1, 0, row)


def _write_list(sheet: Any, line: int, column: int, numbers: list[float], *style: Any) -> Any:
    return sheet.write_string(line, column, " ".join(f"{number:.7g}" for number in numbers))


def _rows_or_a_blank(cursor: duckdb.DuckDBPyConnection) -> Iterator[tuple[object, ...]]:
    """An empty table still gets its sheet and header."""
    rows = cursor.fetchmany(10_000) or [()]
    while rows:
        yield from rows
        rows = cursor.fetchmany(10_000)
