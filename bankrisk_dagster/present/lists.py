"""The user's lists of banks, as the last run resolved them."""

from collections.abc import Sequence

from bankrisk_dagster.engine.database_files import quoted
from bankrisk_dagster.engine.publish.results import Tables
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.present.banks import Bank, banks_where, find_bank


def list_members(tables: Tables, name: str) -> list[Bank]:
    """In the order of the file, without the entries that name no one bank."""
    ids = [
        row["bank"] for row in tables.rows("SELECT bank FROM list_members WHERE list = ? ORDER BY line", name.lower())
    ]
    if not ids:
        known = [row["list"] for row in tables.rows("SELECT DISTINCT list FROM list_members ORDER BY 1")]
        hint = f"choose from {', '.join(known)}" if known else "there are none yet"
        raise BankriskError(
            f"there is no list {name!r}; {hint}. A file in lists/ becomes one at the next `bankrisk run`"
        )
    banks = {bank.id: bank for bank in banks_where(tables, "list_contains(?::VARCHAR[], bank)", ids)}
    return [banks[id] for id in dict.fromkeys(ids) if id in banks]


def chosen_banks(tables: Tables, names: str | int | Sequence[str | int], list_name: str | None) -> list[Bank] | None:
    """The banks that are named, then those of the list, each once. None if there are neither."""
    names = [names] if isinstance(names, str | int) else names
    banks = [find_bank(tables, str(name)) for name in names] + (list_members(tables, list_name) if list_name else [])
    return list({bank.id: bank for bank in banks}.values()) if names or list_name else None


def unclear_entries(tables: Tables, name: str | None) -> list[str]:
    sql = "FROM list_members WHERE list = ? AND bank IS NULL ORDER BY line"
    return [f"Left out of the list {row['list']}: {row['problem']}" for row in tables.rows(sql, name and name.lower())]


def with_relatives(tables: Tables, banks: Sequence[Bank]) -> set[str]:
    """The ids of these banks and holders, of their holders, and of their banks."""
    ids = [bank.rssd_id for bank in banks if bank.kind != "bank"]
    mains = [bank.main_fdic_cert for bank in banks]
    owned = banks_where(
        tables, "list_contains(?::BIGINT[], holder) OR list_contains(?::BIGINT[], fdic_cert)", ids, mains
    )
    return {bank.id for bank in [*banks, *owned]} | {str(bank.holder) for bank in banks if bank.holder}


def alert_lines(tables: Tables, name: str) -> list[str]:
    rows = tables.rows(
        "FROM list_alerts WHERE list = ? AND kind <> 'watch list' ORDER BY name, kind, subject", name.lower()
    )
    alerts = [
        f"  {row['name']}: {row['message']}" + ("" if row["change"] == "continues" else f" ({row['change']})")
        for row in rows
    ]
    return ["", "Limits and changes", *alerts] if alerts else []


def rows_of_list(tables: Tables, table: str, name: str | None) -> str:
    """A SQL condition for the rows about a list's banks and their relatives. A table about no bank stays whole."""
    if name is None:
        return "true"
    family = banks_where(
        tables, "list_contains(?::VARCHAR[], bank)", list(with_relatives(tables, list_members(tables, name)))
    )
    wanted: dict[str, list[object]] = {
        "list": [name.lower()],
        "rssd_id": [bank.rssd_id for bank in family],
        "fdic_cert": [bank.fdic_cert for bank in family],
        "ticker": [bank.ticker for bank in family],
        "bank": [bank.id for bank in family],
    }
    columns = [column for column in wanted if column in tables.connection.table(table).columns]
    tests = [
        f'"{column}"::VARCHAR IN ({", ".join([*(quoted(str(value)) for value in wanted[column] if value), "NULL"])})'
        for column in (["list"] if "list" in columns else columns)
    ]
    return " OR ".join(tests) or "true"
