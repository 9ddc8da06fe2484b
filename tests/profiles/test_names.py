import pytest

from bankrisk_dagster.engine.publish.results import Tables
from bankrisk_dagster.present.banks import UnclearName, find_bank

INSTITUTIONS = """
    bank, kind, rssd_id, fdic_cert, main_fdic_cert, name, city, state, holder, total_assets, fate
    1, bank, 1, 11, 11, U.S. BANK NATIONAL ASSOCIATION, Cincinnati, OH, 2, 650000, active
    2, holder, 2, , 11, U.S. BANCORP, Minneapolis, MN, , 660000, active
    3, bank, 3, 13, 13, TRUSTCO BANK, Glenville, NY, , 6000, active
    4, bank, 4, 14, 14, First State Bank, Mendota, IL, , 1400, active
    5, bank, 5, 15, 15, First State Bank, Gainesville, TX, , 1500, active
    6, bank, 6, 16, 16, The First State Bank, Abernathy, TX, , 40, active
    7, bank, 7, 17, 17, Farmers & Merchants Bank, Long Beach, CA, , 12000, active
    8, bank, 8, 18, 18, Farmers and Merchants Bank, Upperco, MD, , 700, active"""


@pytest.fixture
def find(planted):
    with planted(institutions=INSTITUTIONS).open() as pipeline:
        for table in ("institutions", "insured_banks", "firm_dates", "listed_firms", "firms"):
            pipeline.build(table)
        yield lambda name: find_bank(Tables(pipeline.warehouse.connection), name)


def test_a_name_matches_by_whole_words_size_and_place(find):
    wanted = {
        "US Bank": "1",
        "u s bank, n.a.": "1",
        "US Bank National": "1",
        "US Bancorp": "2",
        "trustco": "3",
        "First State Bank, Mendota": "4",
        "first state bank IL": "4",
        "First State Bank, Abernathy, TX": "6",
        "Farmers and Merchants Bank": "7",
        "Farmers & Merchants Bank, MD": "8",
        "RSSD 5": "5",
        "cert-16": "6",
    }
    assert {name: find(name).id for name in wanted} == wanted


def test_banks_of_one_name_and_like_size_are_listed_with_their_places(find):
    with pytest.raises(UnclearName, match="3 banks match") as raised:
        find("First State Bank")
    assert raised.value.is_ambiguous
    assert [text.split("; ")[1] for text in raised.value.candidates] == [
        "Gainesville, TX",
        "Mendota, IL",
        "Abernathy, TX",
    ]
