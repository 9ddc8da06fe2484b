"""Reads from a query's text which tables and columns it uses. `engine.build.sql` remembers the answers."""

from collections.abc import Mapping

import sqlglot
from sqlglot import exp
from sqlglot.lineage import lineage


def stored_tables(text: str) -> list[str]:
    references = sqlglot.parse_one(text, dialect="duckdb").find_all(exp.Table)
    return sorted({table.name.lower() for table in references if table.name and not _is_cte(table)})


def _is_cte(reference: exp.Table) -> bool:
    """Whether a name means a CTE. A CTE sees those before it, and itself only if it is recursive."""
    if reference.db:
        return False
    inside, node = None, reference.parent
    while node is not None:
        if isinstance(node, exp.CTE):
            inside = node
        elif isinstance(node, exp.Query) and (ctes := node.ctes):
            if inside is not None and (clause := inside.parent) is not None and clause is ctes[0].parent:
                is_recursive = clause.args.get("recursive") and isinstance(inside.this, exp.Union)
                ctes = ctes[: (inside.index or 0) + bool(is_recursive)]
            if any(cte.alias.lower() == reference.name.lower() for cte in ctes):
                return True
        node = node.parent
    return False


def column_sources(text: str, schema: Mapping[str, Mapping[str, str]]) -> dict[str, list[tuple[str, str]]]:
    return {
        column: sorted(
            {
                (leaf.expression.name, leaf.name.split(".")[-1].strip('"'))
                for leaf in root.walk()
                if isinstance(leaf.expression, exp.Table) and leaf.expression.name in schema
            }
        )
        for column, root in lineage(None, text, schema=dict(schema), dialect="duckdb", trim_selects=False).items()
    }
