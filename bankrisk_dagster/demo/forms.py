"""Which line of the books goes under which MDRM code. The item map says when a code is in use, and its prefix."""

from functools import cache

import pandas as pd

from bankrisk_dagster.demo.books import ASSET_BUCKETS, BORROWING_BUCKETS, DEPOSIT_BUCKETS
from bankrisk_dagster.ingest.datasets.item_map import item_terms, read_item_map

NOTHING = "other"  # stands for the lines in which no demo bank has any business


def _lines(**codes: str) -> dict[str, str]:
    return {code: line for line, listed in codes.items() for code in listed.split()}


def _buckets(kind: str, buckets: tuple[str, ...], codes: str) -> dict[str, str]:
    return {code: f"{kind}_{bucket}" for code, bucket in zip(codes.split(), buckets, strict=True)}


# fmt: off
# A code without its prefix stands for all prefixes. The Y-9C draws on the same table.
SCHEDULES = {
    "RC": _lines(
        assets="2170", liabilities="2948", equity="3210", minority_interest="3000", vault_cash="0081",
        bank_balances="0071 0395", fed_funds_sold="B987", domestic_deposits="RCON2200",
        foreign_deposits="RCFN2200 BHFN6636", noninterest_deposits="BHDM6631 RCON6631", interest_deposits="BHDM6636",
        repos="B995", borrowings="3190", subordinated_debt="3200 4062", shares="3459", tier="9802",
        allowance="3123", foreclosed="2150", intangibles="2143 0426",
        other="3230 A130 0397 3283 3838 B989 B993 BHFN6631 RCFN6631 3545 JA22 3163",
    ),
    "RCB": _lines(
        htm_cost="1754", htm_fair_value="1771", afs_cost="1772", afs_fair_value="1773",
        passthroughs_htm="1703 G304 HT54 KX52", passthroughs_afs="1707 G307 HT57 KX55",
        other_mbs_htm="1714 G312", other_mbs_afs="1717 G315",
        passthroughs_htm_value="1705 G305 HT55", passthroughs_afs_cost="1706 G306 HT56",
        other_mbs_htm_value="1715 G313", other_mbs_afs_cost="1716 G314",
        other="""1699 1701 1710 1711 1719 1731 1734 1735 G301 G302 G309 G310 G317 G318 G321 G322 G329 G330
            K151 K152 K155 K156
        A511 1698 1702 1709 1713 1718 1732 1733 1736 G300 G303 G308 G311 G316 G319 G320 G323 G324 G327 G328
        G331 K142 K145 K146 K149 K150 K153 K154 K157 C026 C027 G336 G339 G340 G343 G344 G347 HT58 HT61""",
    )
    | _buckets("securities", ASSET_BUCKETS, "A549 A550 A551 A552 A553 A554")
    | _buckets("passthroughs", ASSET_BUCKETS, "A555 A556 A557 A558 A559 A560")
    | _buckets("other_mbs", ("0_3y", "over_3y"), "A561 A562"),
    "RCCI": _lines(
        loans="2122", mortgages="5367", consumer_loans="2011 K207", construction="1415 F159", multifamily="1460",
        owner_occupied="F160", investor_property="1480 F161", ci_loans="1763 1766 KX56",
        other="2123 B538 B539 K137 F158 2746 1797 5368 1764",
    )
    | _buckets("mortgages", ASSET_BUCKETS, "A564 A565 A566 A567 A568 A569")
    | _buckets("loans", ASSET_BUCKETS, "A570 A571 A572 A573 A574 A575"),
    "RCE": _lines(
        time_under_100k="6648", time_over_100k="RCON2604 BHCB2604", time_100_250k="J473",
        time_over_250k="RCONJ474 BHCBJ474", brokered="2365", other="BHOD2604 BHODJ474",
    )
    | _buckets("time_under_100k", DEPOSIT_BUCKETS, "A579 A580 A581 A582")
    | _buckets("time_over_100k", DEPOSIT_BUCKETS, "A584 A585 A586 A587")
    | _buckets("time_under_250k", DEPOSIT_BUCKETS, "HK07 HK08 HK09 HK10")
    | _buckets("time_over_250k", DEPOSIT_BUCKETS, "HK12 HK13 HK14 HK15"),
    "RCL": _lines(
        unused_home_equity="3814", unused_cards="3815 J455", unused_construction="3816 F165", letters_of_credit="3411",
        unused_all_other="3818", unused_ci="J457", unused_financial="J458", unused_other="J459", derivatives="8725",
        other="3817 6550 F164 J456 A126",
    ),
    "RCM": _lines(other="B571 B567 B568 F060 F061 F062 F063")
    | _buckets("borrowings", ("0_1y", "1_3y", "over_3y"), "2651 B565 B566")
    | _buckets("borrowings", BORROWING_BUCKETS, "F055 F056 F057 F058"),
    "RCN": _lines(
        past_due="1407 5525", past_due_mortgages="C237", past_due_construction="2769 F175",
        past_due_consumer="B579 K217", past_due_ci="1252 1607",
        nonaccrual="1403 5526", nonaccrual_mortgages="C229", nonaccrual_construction="3492 F177",
        nonaccrual_consumer="B580 K218", nonaccrual_ci="1253 1608",
        guaranteed_past_due="5616 K040", guaranteed_nonaccrual="5617 K041", late="1406 5524",
        other="""3505 C867 C868 K043 K044
        3506 3507 F174 F176 3494 3495 5399 5400 3500 3501 C239 C230 3503 3504 F180 F181 F182 F183 B576 B577
        K214 K215 B573 B574 5378 5379 5381 5382 1597 1583 1255 1256 5390 5391 5460 5461 1258 1259 1272 1791 F167 F168
        F170 F171 B835 B836 1227 1228""",
    ),
    "RCO": _lines(
        uninsured_deposits="5597", large_account_balances="2710 F051", large_accounts="2722 F052", other="F047 F048"
    ),
    "RCR": _lines(
        tier1="8274 P859", risk_weighted_assets="A223", aoci_opt_out="P838", total_capital="3792", assets="A224"
    ),
    "RI": _lines(
        interest_income="4107", net_interest_income="4074", noninterest_income="4079", net_income="4340",
        deposit_interest="0093", noninterest_expense="4093", provisions="4230 JJ33",
        other="4508 A517 A518 HK03 HK04 C216 C232",
    ),
    "RIBI": _lines(chargeoffs="4635", other="4605"),
}
# fmt: on
_PLACES = {code: (schedule, line) for schedule, lines in SCHEDULES.items() for code, line in lines.items()}

# Where the map has several rows for a concept and date, a form uses the row with one of its codes, else the oldest.
_OWN_CODES = {
    "031": {"RCFD1252", "RCFD1253"},
    "041": {"RCON1607", "RCON1608", "RCON1766"},
    "051": {"RCON1607", "RCON1608", "RCONHT54", "RCON1766"},
    "y9c": set(),
    "y9c under $5bn": {"BHCKKX52", "BHCKKX56"},
}


@cache
def form_codes(form: str, date: pd.Timestamp) -> dict[str, tuple[str, str]]:
    """The schedule and the line of the books for each code that a form asks for on a date."""
    chosen: dict[str, list[str]] = {}
    for concept, start, end, codes in _map_rows("y9c" if form.startswith("y9c") else "call"):
        if start <= date and not date > end and (concept not in chosen or _OWN_CODES[form] & codes.keys()):
            other_offices = ("domestic",) if form == "031" else ("consolidated", "foreign")
            chosen[concept] = [code for code, offices in codes.items() if offices not in other_offices]
    skipped = _not_asked(form, date)
    places = {code: _PLACES.get(code) or _PLACES.get(code[4:]) for codes in chosen.values() for code in codes}
    return {code: place for code, place in places.items() if place and code[4:] not in skipped}


def _not_asked(form: str, date: pd.Timestamp) -> set[str]:
    skipped = set()
    if form.startswith("0") and date.year < 2017:
        skipped |= {"1403", "1407"}
    if form == "051":
        skipped |= {"3817", "5597"}
    if form == "y9c under $5bn":
        skipped |= {"3817", "A126", "8725", "J455", "J456"}
    if date >= pd.Timestamp("2018-06-30") and date.quarter % 2:
        skipped |= {"J455", "J456"}
    return skipped


@cache
def _map_rows(form: str) -> list[tuple[str, pd.Timestamp, pd.Timestamp, dict[str, str]]]:
    """Concept, dates and each code's offices, oldest row first."""
    items = read_item_map().query("form == @form").sort_values("valid_from", kind="stable")
    offices: dict[int, dict[str, str]] = {}
    for term in item_terms(items).itertuples():
        offices.setdefault(term.item, {})[term.code] = term.offices
    return [(row.concept, row.valid_from, row.valid_to, offices[row.item]) for row in items.itertuples()]
