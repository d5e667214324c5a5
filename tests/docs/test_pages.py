"""The manual's links lead somewhere, and it covers the elements as they are."""
import re
from pathlib import Path

import gi
import pytest

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

Gst.init([])
ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md")), *sorted((ROOT / "tools").rglob("*.md"))]
ELEMENTS = sorted(feature.get_name() for feature in Gst.Registry.get().get_feature_list_by_plugin("tsm"))


def prose(page):
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(), flags=re.S | re.M)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def is_broken(path, anchor):
    return not path.exists() or bool(anchor) and anchor not in anchors(path)


def test_every_link_and_anchor_leads_somewhere():
    found = [(page, *link) for page in PAGES for link in links(page)]
    assert any(anchor for _, _, anchor in found)
    assert [(str(page), f"{path}#{anchor}") for page, path, anchor in found if is_broken(path, anchor)] == []


def test_every_page_and_image_can_be_reached_from_the_readme():
    reached, waiting = set(), [ROOT / "README.md"]
    while waiting:
        page = waiting.pop()
        if page not in reached and page.exists():
            reached.add(page)
            waiting += [path for path, _ in links(page)] if page.suffix == ".md" else []
    assert [str(path) for path in DOCS.rglob("*") if path.is_file() and path not in reached] == []


def test_the_plugin_has_elements():
    assert "tsmstretch" in ELEMENTS


@pytest.mark.parametrize("element", ELEMENTS)
def test_every_property_is_on_its_elements_page(element):
    inherited = {spec.name for spec in Gst.Bin.list_properties()}
    names = {spec.name for spec in Gst.ElementFactory.make(element).list_properties()} - inherited
    text = (DOCS / f"{element}.md").read_text()
    assert names
    assert sorted(name for name in names if f"`{name}`" not in text) == []


def test_the_manual_stays_short():
    assert sum(len(page.read_text().split()) for page in DOCS.glob("*.md")) < 20000
