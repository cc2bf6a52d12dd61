"""The desk in a browser, as a user works it."""

import random
from datetime import date, timedelta
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

from tests.service.quotes import steps

WIDTHS = (390, 1440)
KEY, READ_KEY, TODAY = "desk-test-key", "desk-read-key", "2026-12-20"
JANUARY = "/?basket.0.station_id=stn_demo&contract.index.start=2027-01-01&contract.index.end=2027-01-31"
NORTH = "Demo north (simulated, not real observations)"


class Desk:
    """`api` is a client of the same server, and `axe` the source of axe-core."""

    def __init__(self, page, root, api, axe):
        self.page, self.root, self.api, self._axe = page, root, api, axe

    def open(self, path):
        self.page.goto(self.root + path)
        self.settled()

    def settled(self):
        self.page.wait_for_selector("body[data-ready]", state="attached")
        expect(self.page.locator("[aria-busy=true]:visible")).to_have_count(0)

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def enter(self, values):
        """By label: the text of a choice, or what to type."""
        for label, value in values.items():
            field = self.field(label)
            if field.evaluate("field => (field.closest('details')?.setAttribute('open', ''), 'options' in field)"):
                field.select_option(label=value)
            else:
                field.fill(str(value))

    def choose_file(self, text_or_path):
        is_text = isinstance(text_or_path, str)
        file = {"name": "a.csv", "mimeType": "text/csv", "buffer": text_or_path.encode()} if is_text else text_or_path
        self.page.locator("[type=file]").set_input_files(file)

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).last.click()

    def go(self, name, role="link"):
        """By a link or a button that leads to another page."""
        with self.page.expect_navigation():
            self.page.get_by_role(role, name=name, exact=True).last.click()
        self.settled()

    def submit(self, name):
        """By a button whose result comes on the same page."""
        self.press(name)
        self.settled()

    def quote(self):
        """Presses Quote, and gives what was stored."""
        self.submit("Quote")
        return self.get(f"/v1/quotes/{self.address['quote']}")

    def shows(self, where, *texts):
        for text in texts:
            expect(self.page.locator(where)).to_contain_text(text)

    def holds(self, values):
        """By label: the text of the choice that is made, or what is typed."""
        self.settled()
        shown = "field => field.selectedOptions?.[0].text ?? field.value"
        assert {label: self.field(label).evaluate(shown) for label in values} == values

    def error_beside(self, label):
        return self.field(label).locator("xpath=following-sibling::p")

    @property
    def address(self):
        return dict(parse_qsl(urlsplit(self.page.url).query))

    def get(self, path):
        return self.api.get(path).raise_for_status().json()

    def count(self, path):
        return len(self.get(f"{path}?limit=500")["items"])

    def new_station(self, name, last="2026-11-30", columns=("tmax", "tmin"), like="stn_demo"):
        """Twelve years or so, made up around a demo station's means."""
        first, noise = date(2014, 1, 1), random.Random(name)
        means = self.get(f"/v1/stations/{like}/series?start={first}&end={last}")["values"]
        sides = [{"tmax": 1, "tmin": -1}[column] for column in columns]
        rows = (
            [str(first + timedelta(n)), *(f"{mean + side * noise.uniform(3, 5):.1f}" for side in sides)]
            for n, mean in enumerate(means)
        )
        text = "\n".join(map(",".join, [["date", *columns], *rows]))
        made = self.api.post("/v1/station-uploads", params={"name": name, "unit": "C"}, content=text)
        return steps.created(made)["id"]

    def new_forecast(self, station, issued, mean, source=None):
        """Of ten days, all alike."""
        days = [date.fromisoformat(issued) + timedelta(n) for n in range(10)]
        text = "date,tmax,tmin\n" + "".join(f"{day},{mean + 4},{mean - 4}\n" for day in days)
        options = {"issued": issued, "unit": "C"} | ({"source": source} if source else {})
        return steps.created(self.api.post(f"/v1/stations/{station}/forecasts", params=options, content=text))["id"]

    def audit(self, charts=0):
        """Its charts are drawn; at either width it needs no scrolling sideways, and axe-core finds nothing."""
        expect(self.page.locator(".chart[data-drawn]")).to_have_count(charts)
        self.page.evaluate(self._axe)
        for width in WIDTHS:
            self.page.set_viewport_size({"width": width, "height": 900})
            found = self.page.evaluate("async () => (await axe.run({resultTypes: ['violations']})).violations")
            assert not found, [(each["id"], each["nodes"][0]["html"]) for each in found]
            assert self.page.evaluate("document.documentElement.scrollWidth") == width, "the page scrolls sideways"
