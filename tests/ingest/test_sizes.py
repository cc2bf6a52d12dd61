"""What is too large is refused before it is loaded, and by what it holds rather than by what it declares."""

import json

import pytest
import xlrd

from benchmarks import large_files
from degreedesk.ingest import limits
from degreedesk.ingest.formats import xlsx
from tests.service.stations.steps import refusal

HEAD = '<row><c t="str"><v>date</v></c><c t="str"><v>tavg (C)</v></c></row>'
DAY = '<row r="2"><c r="A2"><v>43845</v></c><c r="B2"><v>3</v></c></row>'


@pytest.fixture(autouse=True)
def few_cells(monkeypatch):
    monkeypatch.setattr(limits, "MAX_WORKBOOK_CELLS", 100)
    monkeypatch.setattr(xlsx, "_GLANCE_BYTES", 200)


def cells(*references, content="><v>1</v></c>"):
    return [f'<row r="{name[1:]}"><c r="{name}"{content}</row>' for name in references]


def unreachable(*_):
    pytest.fail("every cell was gone through")


@pytest.mark.parametrize(
    "rows",
    [cells("K3", *(f"A{row}" for row in range(4, 11))), ["<row><c><v>1</v></c></row>"] * 101],
    ids=["referenced", "unreferenced"],
)
def test_an_xlsx_past_the_limit_is_refused_at_a_glance(read, monkeypatch, rows):
    monkeypatch.setattr(xlsx, "_rectangle", unreachable)
    assert "100 workbook cells" in refusal(read, large_files.xlsx(rows)).detail


def test_a_far_cell_that_a_glance_misses_is_still_counted(read):
    assert "100 workbook cells" in refusal(read, large_files.xlsx(["<row><c s='1' r='K10'><v>1</v></c></row>"])).detail


def test_cells_that_are_only_formatted_do_not_count(read):
    book = large_files.xlsx([HEAD, DAY, *cells("Z900", content=' s="0"/>')])
    assert read(book)[0] == {"2020-01-15": (None, None, 3)}


@pytest.mark.parametrize("sheets", [[[(0, 9), (10, 0)]], [[(5, 9)], [(4, 9)]]])
def test_an_xls_past_the_limit_is_refused_before_a_sheet_is_loaded(read, monkeypatch, sheets):
    monkeypatch.setattr(xlrd.Book, "get_sheet", unreachable)
    assert "100 workbook cells" in refusal(read, large_files.xls(*sheets)).detail


def test_an_xls_at_the_limit_is_loaded(read):
    assert refusal(read, large_files.xls([(4, 9)], [(4, 9)])).code == "unrecognised_file"


def test_json_of_a_million_lists_is_refused_unparsed(read, monkeypatch):
    monkeypatch.setattr(json, "loads", unreachable)
    assert "objects and lists" in refusal(read, '{"observations": [' + "[]," * 1_200_000 + "[]]}").detail


def test_among_many_unknown_fields_the_first_fault_is_named(read):
    unknown = {f"x{at}": 0 for at in range(50)}
    for known, field in (({"date": "2020-01-15"}, "x0"), ({"date": "2020-01-15", "tmin": "cold"}, "tmin")):
        assert refusal(read, json.dumps({"observations": [unknown | known]})).detail.startswith(
            f"observations.0.{field}"
        )


def test_among_many_stations_all_are_counted_and_any_can_be_chosen(read):
    rows = (f"S{at},Place {at},2020-01-15,{at / 10}" for at in range(250))
    file = "\n".join(["station,name,date,tavg (C)", *rows])
    detail = refusal(read, file).detail
    assert "holds 250 stations" in detail and detail.endswith("S99 (Place 99) and 150 more.")
    for wanted in ("s240", "place 240"):
        assert read(file, source_station=wanted)[0] == {"2020-01-15": (None, None, 24)}
