"""What Dagster shows for each table."""

import base64
import io
import re

import pandas as pd
import pytest
from markdown_it import MarkdownIt
from PIL import Image

from bankrisk_dagster.defs.charts import chart_uri
from bankrisk_dagster.defs.previews import preview_metadata
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.engine.schema.display import Chart, display

LISTS = {"input_files", "run_info", "changes"}


@pytest.fixture(scope="module")
def previews(demo):
    with demo.open() as pipeline:
        return {name: preview_metadata(pipeline, table) for name, table in catalog.tables().items()}


def picture(markdown):
    return Image.open(io.BytesIO(base64.b64decode(re.search(r"data:image/png;base64,([\w+/=]+)", markdown)[1])))


def cells(metadata):
    tokens = MarkdownIt("commonmark").enable("table").parse(metadata["preview"].value)
    inline = [token.children for token in tokens if token.type == "inline"]
    assert {child.type for children in inline for child in children} == {"text"}
    width = sum(token.type == "th_open" for token in tokens)
    texts = ["".join(child.content for child in children).strip() for children in inline]
    return pd.DataFrame([texts[at : at + width] for at in range(width, len(texts), width)], columns=texts[:width])


def test_every_result_table_of_the_demo_has_a_small_chart_and_rows(previews):
    for name, table in catalog.tables().items():
        if (table.role != "input" and table.published and name not in LISTS) or name in display().charts:
            assert len(previews[name]["chart"].value) < 40_000, name
            assert len(picture(previews[name]["chart"].value).getcolors()) > 8, name
            assert len(cells(previews[name])) == min(10, previews[name]["dagster/row_count"]), name


def test_previews_start_with_the_latest_dates_largest_firms(previews, demo):
    top = demo.query("SELECT ticker FROM srisk ORDER BY date DESC, srisk DESC NULLS LAST LIMIT 10")
    assert list(cells(previews["srisk"]).ticker) == list(top.ticker)
    largest = demo.query("SELECT name FROM balance_sheets ORDER BY report_date DESC, total_assets DESC LIMIT 1")
    assert list(cells(previews["csi"]).loc[0, ["name", "report_date"]]) == [largest.name[0], "2023-12-31"]


def test_a_name_stays_text_in_markdown_and_does_not_break_its_chart(small, hostile_name):
    _, shown = small
    assert hostile_name in list(cells(shown["srisk"]).name)
    assert picture(shown["srisk"]["chart"].value).width > 0


def test_an_empty_table_says_what_it_needs(only_prices):
    _, shown = only_prices
    assert shown["csi"] == {"dagster/row_count": 0, "empty": "It needs files in y9c/ or call/."}
    # Rows with a reason in place of every figure.
    assert shown["srisk"]["chart"] == "No figure to draw."


def test_a_line_is_not_drawn_across_a_gap():
    def ink_in_the_middle(years):
        days = [day for year in years for day in pd.date_range(f"{year}-01-01", periods=4, freq="QE")]
        image = picture(
            chart_uri(Chart(kind="lines", title="", sql=""), pd.DataFrame({"day": days, "y": 1.0}))
        ).convert("RGB")
        middle = [image.getpixel((image.width // 2, y)) for y in range(image.height // 4, image.height * 3 // 4)]
        return any(blue - red > 40 for red, _, blue in middle)

    assert ink_in_the_middle([2013, 2014, 2015])
    assert not ink_in_the_middle([2013, 2015])
