import re
import runpy
import tomllib
from pathlib import Path

import pytest

from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.settings import parse_settings

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_generated_pages_are_current():
    for name, page in runpy.run_path(ROOT / "docs" / "generate.py")["PAGES"].items():
        assert (ROOT / "docs" / name).read_text("utf-8") == page(), "run `make docs`"
    listed = re.findall(r"^### (\w+)", (ROOT / "docs" / "tables.md").read_text("utf-8"), re.M)
    assert set(listed) == {table.name for table in catalog.tables().values() if table.published}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_settings_examples_are_valid(page):
    text = page.read_text("utf-8")
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
            assert anchor in {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}
    for example in re.findall(r"^```toml\n(?!# bankrisk_dagster)(.*?)^```", text, re.M | re.S):
        parse_settings(tomllib.loads(example), page)
