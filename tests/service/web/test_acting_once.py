"""One action stores one thing, whole, and can be taken back."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.demo import DEMO_QUOTE
from tests.service.quotes import steps
from tests.service.web.desk import JANUARY

pytestmark = pytest.mark.slow


def click_twice(desk, name, pause):
    """With the mouse, which waits for nothing."""
    button = desk.page.get_by_role("button", name=name, exact=True).last
    button.scroll_into_view_if_needed()
    box = button.bounding_box()
    for _ in range(2):
        desk.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        desk.page.wait_for_timeout(pause)
    desk.page.wait_for_timeout(500)
    desk.settled()


def days_of(name, year, level):
    rows = (f"{name},{year}-01-{day:02},{level + day % 7}\n" for day in range(1, 32))
    return "station,date,tavg (C)\n" + "".join(rows)


@pytest.mark.parametrize("pause", [0, 250, 700])
def test_a_second_click_stores_nothing_more(desk, pause):
    def stores_one(path, name):
        before = desk.count(path)
        click_twice(desk, name, pause)
        assert desk.count(path) == before + 1, name

    desk.open(JANUARY)
    stores_one("/v1/quotes", "Quote")
    desk.go("Add to a book")
    desk.enter({"Name": f"Twice {pause}"})
    stores_one("/v1/books", "Open")
    book = f"/v1/books/{desk.address['book']}"
    stores_one(f"{book}/positions", "Add to the book")
    desk.enter({"Scenarios": 1000})
    stores_one(f"{book}/valuations", "Value")
    desk.open("/desk/models?station=stn_demo_south")
    desk.enter({"Model": "Gaussian"})
    stores_one("/v1/parameter-sets", "Calibrate")


def test_a_deal_can_be_booked_twice_on_purpose(desk):
    quote = steps.created(desk.api.post("/v1/quotes", json=DEMO_QUOTE))["id"]
    book = steps.created(desk.api.post("/v1/books", json={"name": "On purpose"}))["id"]
    for _ in range(2):
        desk.open(f"/desk/books?book={book}&quote={quote}")
        desk.go("Add to the book", "button")
    assert desk.count(f"/v1/books/{book}/positions") == 2


@pytest.mark.parametrize("arrives", [False, True])
def test_a_first_upload_that_is_cut_off_and_sent_again_makes_one_whole_station(desk, arrives):
    held, name = [], f"Cut off {arrives}"
    desk.open("/desk/stations")
    desk.page.route("**/v1/station-uploads*", lambda route: held.append(route), times=1)
    desk.enter({"Name": name})
    desk.choose_file(days_of("A", 2020, 0))
    desk.press("Upload")
    expect(desk.page.locator("#upload-form progress")).to_be_visible()
    desk.shows("#upload-form .progress", re.compile("Sending|Reading"))
    if arrives:
        assert held[0].fetch().status == 201
    held[0].abort()
    desk.shows("#upload-form", "it will not be stored twice")
    desk.go("Upload", "button")
    assert [each["days"] for each in desk.get("/v1/stations")["items"] if each["name"] == name] == [31]


def test_after_undo_the_station_and_its_good_model_are_as_before(desk):
    station = desk.new_station("Town")
    good, path = steps.calibrated(desk.api, station), f"/v1/stations/{station}"
    wrong = desk.api.get("/v1/stations/stn_demo_south/observations.csv?start=2024-01-01").text.splitlines()[1:]
    rows = (f"B,{row[:10]},{float(row.split(',')[3]) + 8},{row.split(',')[3]}\n" for row in wrong)
    text = "station,date,tmax,tmin\n" + "".join(rows)
    steps.created(desk.api.post(f"{path}/observations?unit=C&if_different=warn", content=text))
    steps.calibrated(desk.api, station)
    desk.open(f"/desk/stations?station={station}&revision=2")
    desk.shows("#revision-view > .warnings > li:first-child", "probably another station's")
    desk.press("Undo")
    desk.go("Undo", "button")
    expect(desk.page.get_by_role("button", name=re.compile("^Undo( revision [23])?$"))).to_have_count(0)

    desk.open(f"/?basket.0.station_id={station}")
    expect(desk.field("Model")).to_have_value(good)
    expect(desk.page.locator("#legs .warnings")).to_have_count(0)
    desk.shows("#legs", "on undone data")

    desk.open(f"/desk/stations?station={station}")
    desk.press("Add days")
    desk.choose_file("station,date,tmax (C),tmin (C)\nA,2026-12-01,8,1\n")
    desk.go("Upload", "button")
    assert desk.get(f"{path}/revisions/4")["report"]["warnings"] == []


def test_restore_says_what_it_drops_and_undo_keeps_later_days(desk):
    station = steps.new_station(desk.api, "Years")
    for year in (2020, 2021, 2022):
        steps.created(desk.api.post(f"/v1/stations/{station}/observations", content=days_of("A", year, 0)))
    desk.open(f"/desk/stations?station={station}")
    desk.press("Restore revision 1")
    desk.shows("dialog", "takes back 2 later changes", "31 values added, 0 replaced and 0 removed, for 2022-01-01")
    desk.audit(charts=1)
    desk.press("Cancel")
    desk.press("Undo revision 2")
    desk.go("Undo", "button")
    days = desk.get(f"/v1/stations/{station}/observations")["items"]
    assert [day["date"][:4] for day in days] == ["2020"] * 31 + ["2022"] * 31
