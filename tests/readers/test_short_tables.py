"""A short table is split in Python and a long one by Arrow. Its length must not change what is read."""

from hypothesis import example, given, settings
from hypothesis import strategies as st

from bankrisk_dagster.ingest.formats.delimited import _Body
from bankrisk_dagster.ingest.formats.origin import Origin
from bankrisk_dagster.settings.inputs import InputSettings

CELL = st.text(st.sampled_from('1a ",#\\é\0\ufeff\x0b\u2028'), max_size=3) | st.sampled_from(["NA", "\r", "\n", "\t"])
LINE = st.tuples(st.lists(CELL, min_size=3, max_size=3).map("\t".join), st.sampled_from(["\n", "\r\n", ""])).map(
    "".join
)


def body(text):
    return _Body(Origin("a.txt", InputSettings()), text.encode(), "\t", ["a", "b", "c"], 2)


def test_a_short_table_keeps_its_cells_and_line_numbers():
    table, lines = body('1\t"x\t\r\n2\ty\t 3\n')._load_short([0, 2])
    assert [column.to_pylist() for column in table.columns] == [["1", "2"], ["", " 3"]] and list(lines) == [3, 4]


@settings(max_examples=300, deadline=None)
@given(st.lists(LINE, max_size=3).map("".join), st.sampled_from([[1], [0, 2], [0, 1, 2]]))
@example("\ufeff1\t2\t3", [0, 2])
def test_both_ways_read_the_same(text, positions):
    if short := body(text)._load_short(positions):
        table, lines = body(text)._load_regular(positions)
        assert short[0].equals(table.rename_columns(short[0].column_names)) and list(short[1]) == list(lines)
