"""structure/: the FDIC's holder maps and mergers, and NIC's relationships and transformations."""

import pandas as pd

from bankrisk_dagster.demo.cast import Cast
from bankrisk_dagster.demo.packing import Files, csv, us_date
from bankrisk_dagster.demo.world import World

_MAP_DATES = pd.date_range("2006-12-31", "2022-12-31", freq="2YE")
_FOUNDED = pd.Timestamp("1995-01-01")
_MERGER, _FAILURE = 1, 50


def structure_files(world: World) -> Files:
    for date in _MAP_DATES:
        yield f"structure/All_Reports_{date:%Y%m%d}.csv", csv(_holder_map(world.cast, date))
    yield "structure/CSV_RELATIONSHIPS.CSV", csv(_relationships(world.cast))
    yield "structure/CSV_TRANSFORMATIONS.CSV", csv(_transformations(world.cast))
    yield "structure/fdic_history.csv", csv(_history(world.cast))


def _holder_map(cast: Cast, date: pd.Timestamp) -> pd.DataFrame:
    rows = []
    for bank in cast.banks.values():
        if not bank.closed or date < bank.closed:
            owners = cast.owners(bank)
            holder_id, holder_name = (owners[-1].rssd_id, owners[-1].name.upper()) if owners else (0, "")
            rows.append((bank.fdic_cert, bank.rssd_id, holder_id, bank.name, us_date(date), holder_name))
    return pd.DataFrame(rows, columns=["cert", "fed_rssd", "rssdhcr", "name", "repdte", "namehcr"])


def _relationships(cast: Cast) -> pd.DataFrame:
    links = [(bank.holder_id, bank.rssd_id, bank.closed) for bank in cast.banks.values()]
    links += [(holder.parent_id, holder.rssd_id, None) for holder in cast.holders.values()]
    return pd.DataFrame(
        {"#ID_RSSD_PARENT": parent, "ID_RSSD_OFFSPRING": child, "RELN_LVL": 1, "CTRL_IND": 1, "EQUITY_IND": 1}
        | {"PCT_EQUITY": 100.0, "REG_IND": 1}
        | _nic_dates("START", _FOUNDED)
        | _nic_dates("END", closed - pd.Timedelta(days=1) if closed else pd.Timestamp("9999-12-31"))
        for parent, child, closed in links
        if parent
    )


def _transformations(cast: Cast) -> pd.DataFrame:
    rows = []
    for bank in cast.banks.values():
        if bank.closed and bank.successor_id:
            pairs: list[tuple[int | None, int | None]] = [(bank.rssd_id, bank.successor_id)]
            if not bank.failed:
                pairs.append((bank.holder_id, cast.banks[bank.successor_id].holder_id))
            rows += [
                {"#ID_RSSD_PREDECESSOR": predecessor, "ID_RSSD_SUCCESSOR": successor}
                | {"TRNSFM_CD": _FAILURE if bank.failed else _MERGER, "ACCT_METHOD": 2}
                | _nic_dates("TRANS", bank.closed)
                for predecessor, successor in pairs
            ]
    return pd.DataFrame(rows)


def _history(cast: Cast) -> pd.DataFrame:
    return pd.DataFrame(
        {"CHANGECODE": 211 if bank.failed else 223, "EFFDATE": bank.closed.isoformat(), "OUT_CERT": bank.fdic_cert}
        | {"ACQ_CERT": cast.banks[bank.successor_id].fdic_cert}
        for bank in cast.banks.values()
        if bank.closed and bank.successor_id
    )


def _nic_dates(field: str, date: pd.Timestamp) -> dict[str, str]:
    return {f"D_DT_{field}": f"{date:%m/%d/%Y} 00:00:00", f"DT_{field}": f"{date:%Y%m%d}"}
