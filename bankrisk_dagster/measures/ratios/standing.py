"""Finds the quarter, the basis and the peers with which a bank's ratios are shown."""

from dataclasses import dataclass
from datetime import date

from bankrisk_dagster.engine.database_files import quoted
from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.measures.ratios.peers import PeerGroup, size_class_name, size_classes
from bankrisk_dagster.present.banks import Bank
from bankrisk_dagster.present.figures import Row
from bankrisk_dagster.present.lists import list_members

_FILERS = {"y9c": "holders", "call_group": "groups of banks", "call_bank": "banks"}
SOURCES = {"y9c": "its Y-9C", "call_group": "its banks' Call Reports, summed", "call_bank": "its Call Report"}


@dataclass(frozen=True)
class Standing:
    row: Row
    peers: PeerGroup
    place: int
    """The bank's row in `peers`."""
    peers_are: str


def ratio_row(results: Results, bank: Bank, day: date | None, is_exact: bool = False) -> Row | None:
    """The bank's last usable row of a well-covered quarter, else its last row. Its own filing comes before a sum."""
    sql = f"""
        SELECT basis, report_date, ranked.bank IS NOT NULL AS is_covered
        FROM (FROM bank_ratios WHERE bank = $1) AS ratios
        LEFT JOIN (FROM ratio_percentiles WHERE bank = $1) AS ranked USING (basis, bank, report_date)
        WHERE report_date {"=" if is_exact else "<="} $2
        ORDER BY is_covered DESC, report_date DESC, basis = 'call_group' LIMIT 1"""
    # The table is stored by date, so its many columns are read much faster once that is known.
    for key in results.rows(sql, bank.id, day or date.max):
        same_row = "FROM bank_ratios WHERE bank = ? AND basis = ? AND report_date = ?"
        return results.rows(same_row, bank.id, key["basis"], key["report_date"])[0] | key
    return None


def source_of(row: Row) -> str:
    return "the FDIC's totals, which give only some ratios" if row["source"] == "fdic" else SOURCES[row["basis"]]


def standing_of(results: Results, row: Row, peer_list: str | None) -> Standing:
    """Peers are the filers of its size class or, with `peer_list`, the banks on that list that filed in its quarter."""
    settings, day = results.settings["scorecard"], row["report_date"]
    if peer_list:
        group = group_of(results, [row["bank"], *(member.id for member in list_members(results, peer_list))], day)
        peers_are = f"{len(group.banks) - 1} banks of the list {peer_list}"
    else:
        fewest = settings["min_peers"] if row["is_covered"] else 10**9
        group = PeerGroup.load(results.connection, day, f"own.basis = {quoted(row['basis'])}", fewest)
        classes = size_classes(group.total_assets, settings["size_breaks"])
        own_class = int(classes[group.banks == row["bank"]][0])
        group = group.where(classes == own_class)
        size = size_class_name(max(own_class, 0), settings["size_breaks"])
        peers_are = f"{len(group.banks) - 1:,} {_FILERS[row['basis']]} with assets {size}"
    return Standing(row, group, group.banks.tolist().index(row["bank"]), peers_are)


def group_of(results: Results, banks: list[str], day: date) -> PeerGroup:
    """These banks in one quarter, each by its own filing if it has one."""
    own_first = "QUALIFY row_number() OVER (PARTITION BY own.bank ORDER BY own.basis = 'call_group') = 1"
    return PeerGroup.load(results.connection, day, f"own.bank IN ({', '.join(map(quoted, banks))}) {own_first}", 2)
