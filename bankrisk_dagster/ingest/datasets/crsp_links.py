"""The New York Fed's table that links CRSP's companies (PERMCO) to RSSD ids."""

import pandas as pd

from bankrisk_dagster.ingest.formats.rows import Rows

_DAY = pd.Timedelta(days=1)
_TOO_MANY_TO_END_TOGETHER = 20


def crsp_links(rows: Rows) -> pd.DataFrame:
    links = pd.DataFrame(
        {
            "permco": rows.ids("permco"),
            "rssd_id": rows.ids("rssd_id"),
            "name": rows.text("name"),
            "valid_from": rows.dates("valid_from", required=False),
            "valid_to": rows.dates("valid_to", required=False),
        }
    )
    rows.refuse(links["valid_to"] < links["valid_from"], "valid_to", "is before the link's start")
    is_newest = links["valid_to"] == links["valid_to"].max()
    if is_newest.sum() >= _TOO_MANY_TO_END_TOGETHER:
        edition = f"{links['valid_to'].max():%Y-%m-%d}"
        rows.origin.note("info", f"links that end on {edition}, the day of this edition, are taken to go on")
        links["valid_to"] = links["valid_to"].mask(is_newest)
    return links.dropna(subset=["permco", "rssd_id"])


def in_sequence(links: pd.DataFrame) -> pd.DataFrame:
    """A company has one filer at a time. Where two links overlap, the one that starts later takes over."""
    if links.empty:
        return links
    links = links.sort_values("valid_to", kind="stable").drop_duplicates(["permco", "valid_from"], keep="last")
    links = links.sort_values(["permco", "valid_from"], na_position="first")
    until = links.groupby("permco")["valid_from"].shift(-1) - _DAY
    return links.assign(valid_to=pd.concat([links["valid_to"], until], axis=1).min(axis=1))


def with_linked_firms(firms: pd.DataFrame, links: pd.DataFrame, companies: pd.DataFrame) -> pd.DataFrame:
    """The firm list, with the links of each ticker for which it gives no RSSD id."""
    given = firms["ticker"][firms["rssd_id"].notna()]
    linked = companies[["ticker", "permco"]].merge(links, on="permco")
    linked = linked[~linked["ticker"].isin(given)].assign(sector="bank")
    if linked.empty:
        return firms
    own = firms.drop_duplicates("ticker", keep="last").set_index("ticker")
    for name in ("cik", "name", "sector", "k", "market_index"):
        stated = linked["ticker"].map(own[name].to_dict())
        linked[name] = stated.where(stated.notna(), linked.get(name))
    return pd.concat([firms[~firms["ticker"].isin(linked["ticker"])], linked[firms.columns]], ignore_index=True)
