"""The manual, held to the code and to itself."""

import re

import pytest

from benchmarks.processes import ROOT
from degreedesk.errors import ErrorCode
from degreedesk.warnings import WarningCode
from tests.docs import codes

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_table_of_codes_is_that_of_the_enums():
    assert codes.PAGE.read_text() == codes.page(), "run `python -m tests.docs.codes`"


def test_every_code_is_given_somewhere():
    source = "".join(path.read_text() for path in (ROOT / "app").rglob("*.py"))
    used = set(re.findall(r"(?:ErrorCode|WarningCode)\.[A-Z][A-Z_]+", source))
    for name in re.findall(r"Acceptable\.([A-Z_]+)", source):  # an objection is refused, or else warned of
        used |= {f"ErrorCode.{name}", f"WarningCode.{name}"}
    assert used == {f"{type(code).__name__}.{code.name}" for code in (*ErrorCode, *WarningCode)}


def test_a_table_of_codes_names_only_those_that_exist():
    named = set()
    for page in PAGES:
        for rows in re.findall(r"(?m)^\| (?:`code`|Code|Warning|Refusal) \|.*\n((?:\|.*\n)+)", page.read_text()):
            named.update(re.findall(r"`(\w+)`", "".join(re.findall(r"(?m)^\|[^|]*", rows))))
    assert len(named) > 200 and named <= {*ErrorCode, *WarningCode}


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CHANGELOG.md"], ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{path}#{anchor}"


def test_the_contents_list_every_page():
    contents = (ROOT / "docs/README.md").read_text()
    assert [
        page.name for page in (ROOT / "docs").glob("*/*.md") if f"{page.parent.name}/{page.name}" not in contents
    ] == []
