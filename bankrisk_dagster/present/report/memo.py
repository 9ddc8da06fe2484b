"""Writes one bank's page as a file of its own, with only the data that it needs."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from bankrisk_dagster.engine.database_files import quoted
from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.files import renamed_into
from bankrisk_dagster.present.banks import Bank, banks_where
from bankrisk_dagster.present.lists import list_members, with_relatives
from bankrisk_dagster.present.report.packing import Frames, packed
from bankrisk_dagster.present.report.page import Page

# The filers of the bank's size in the quarter of its ratios, then and a year before.
_SIZE_PEERS = """
    (basis, bank, date) IN (
        SELECT (basis, peer.bank, unnest([date, last_day(date - INTERVAL 1 YEAR)]))
        FROM (
            SELECT basis, date, peer_group
            FROM filings_rows LEFT JOIN ratio_percentiles USING (basis, bank, report_date)
            WHERE bank = {bank} AND date <= {day} ORDER BY peers IS NULL, date DESC, basis = 'call_group' LIMIT 1
        )
        JOIN filings_rows AS peer USING (basis, date, peer_group))"""
# Findings on the input name the user's files and lists, and the memo needs only those on its bank.
_LEFT_OUT = ("changes",)


def write_memos(
    page: Page, banks: Sequence[Bank], day: date | None, peer_list: str | None, folder: Path
) -> Iterator[Path]:
    """Yields each file when it is complete."""
    results, source = page.results, page.source
    peers = list_members(results, peer_list) if peer_list else []
    peer_list = peer_list and peer_list.lower()
    core, market, size_peers = source.core(), source.whole("market"), packed(source.whole("peers"))
    core["lists"] = _only(core["lists"], "list", [peer_list or ""])
    for bank in banks:
        ids = sorted(_ever_related(results, [bank, *peers]) if day else with_relatives(results, [bank, *peers]))
        known = [bank, *banks_where(results, "list_contains(?::VARCHAR[], bank)", ids)]
        tickers = [one.ticker for one in known if one.ticker]
        frames = dict(source.chunks("history", f"bank IN ({', '.join(map(quoted, ids))})"))
        if not peer_list:
            frames |= source.chunks(
                "quarter", _SIZE_PEERS.format(bank=quoted(bank.id), day=quoted(str(day or date.max)))
            )
        frames["market"] = market | {"market": _only(market["market"], "ticker", tickers)}
        chunks = {name: packed(own) for name, own in frames.items()} | {"peers": size_peers}
        subject = bank.ticker if bank.ticker and not (bank.kind == "bank" and bank.holder) else bank.id
        choices = {"bank": subject, "date": day, "peers": peer_list}
        text = page.render(page.core(_about(core, bank, ids), files={}, memo=choices), chunks, is_memo=True)
        yield _write(folder / _file_name(bank, subject, results.info["fictional"]), text)


def _ever_related(results: Results, banks: Sequence[Bank]) -> set[str]:
    sql = """
        SELECT unnest([bank, holder::VARCHAR]) AS id FROM holder_history
        WHERE holder IS NOT NULL
            AND (list_contains($1::VARCHAR[], bank) OR list_contains($1::VARCHAR[], holder::VARCHAR))"""
    return with_relatives(results, banks) | {row["id"] for row in results.rows(sql, [bank.id for bank in banks])}


def _about(core: Frames, bank: Bank, ids: list[str]) -> Frames:
    frames = {name: _only(rows, "bank", ids) if "bank" in rows.column_names else rows for name, rows in core.items()}
    subjects = core["issues"]["subject"]
    is_about_it = pc.or_kleene(
        pc.equal(subjects, bank.ticker or bank.id), pc.match_substring_regex(subjects, rf"\b{re.escape(bank.id)}\)?$")
    )
    return frames | {"issues": core["issues"].filter(is_about_it), **{name: core[name][:0] for name in _LEFT_OUT}}


def _only(rows: pa.Table, column: str, values: list[str]) -> pa.Table:
    return rows.filter(pc.is_in(rows[column], pa.array(values, pa.string())))


def _file_name(bank: Bank, subject: str, is_fictional: bool) -> str:
    words = re.findall(r"\w+", f"{'FICTIONAL' if is_fictional else ''} {bank.name[:60]} {subject}", re.ASCII)
    return f"{'-'.join(words)}.html"


def _write(path: Path, content: bytes) -> Path:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with renamed_into(path) as draft:
            draft.write_bytes(content)
    except OSError as error:
        raise BankriskError(f"{path}: cannot write the memo: {error.strerror}") from None
    return path
