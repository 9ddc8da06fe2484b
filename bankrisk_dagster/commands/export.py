"""Write published tables as CSV, Parquet or Excel."""

import argparse
from pathlib import Path

from bankrisk_dagster.commands.options import add_list
from bankrisk_dagster.locations import Locations


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("tables", metavar="TABLE", nargs="*", help="tables to write (default: the main results)")
    parser.add_argument("--all", action="store_true", help="write every table, the filings' cells included")
    parser.add_argument("--format", choices=["csv", "parquet", "xlsx", "excel"], default="csv", help="default: csv")
    add_list(parser, "write only the rows of")
    parser.add_argument("--to", metavar="DIR", type=Path, help="folder to write into (default: OUT/export)")


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    from bankrisk_dagster.engine.publish.results import open_results
    from bankrisk_dagster.present.banks import printable
    from bankrisk_dagster.present.lists import unclear_entries
    from bankrisk_dagster.present.table_files import export, tables_to_export

    with open_results(locations.database) as results:
        tables = tables_to_export(results, arguments.tables, arguments.all)
        if arguments.list:
            results.read_as_current()
        for path in export(results, tables, arguments.format, arguments.to or locations.out / "export", arguments.list):
            print(path, flush=True)
        for notice in [*results.notices, *(unclear_entries(results, arguments.list) if arguments.list else [])]:
            print(printable(notice))
    return 0
