"""A browser tab as a user sees it, and the simulated fleet that it looks at."""

import json
import re

from playwright.sync_api import expect

from burntrack.formats.export.ccsds import tdm_text
from tests.support.api import fleet, inputs_of
from tests.support.system import KEY

# Markup for the page and for the plotting library, and characters that mean something in an address.
ODD_ID = "<b>R/B</b> #1?&%"
ODD_NAME = '<img src="x"> & <a href="y">co</a>'


def first_bodies():
    """The fleet without KEEPER's tracks, and with DRIFTER under an odd id."""
    bodies = fleet()
    keeper, drifter = bodies["objects"]
    tracks = [track | {"object": ODD_ID} for track in bodies["tracks"] if track["object"] == "DRIFTER"]
    return bodies | {"objects": [keeper, drifter | {"id": ODD_ID, "name": ODD_NAME}], "tracks": tracks}


def keeper_tdm():
    return tdm_text("KEEPER", [track for track in inputs_of(fleet()).tracks if track.label == "KEEPER"])


class Visit:
    def __init__(self, page, url):
        self.page, self.url = page, url
        self.errors, self.requests, self.loads = [], [], 0
        self._foreseen = []
        page.on("console", self._note)
        page.on("pageerror", lambda error: self.errors.append(error.stack or error.message))
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("load", self._count_load)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.page.evaluate("location.protocol === 'http:' && localStorage.clear()")
        self.page.close()
        errors = [text for text in self.errors if not any(each in text for each in self._foreseen)]
        outside = [url for url in self.requests if not url.startswith((f"{self.url}/", "data:", "blob:"))]
        with_key = [url for url in self.requests if KEY in url.partition("#")[0]]
        assert not errors + outside + with_key, {"errors": errors, "outside": outside, "with the key": with_key}

    def foresee(self, *texts):
        """Chromium logs each refused request as an error."""
        self._foreseen += texts

    def signed_in(self, address=""):
        self.page.add_init_script(f"localStorage.setItem('burntrack.key', '{KEY}')")
        self.page.goto(f"{self.url}/#/{address}")
        expect(self.page.get_by_role("navigation")).to_be_visible()
        return self.page

    def go(self, address):
        self.page.evaluate(
            "address => new Promise(done => { location.hash = address; setTimeout(done) })", f"#/{address}"
        )

    def panel(self, title):
        return self.page.get_by_role("region", name=title, exact=True)

    def press(self, text):
        """A button of the open dialog, or else of the page."""
        dialog = self.page.get_by_role("dialog")
        (dialog if dialog.count() else self.page).get_by_role("button", name=text, exact=True).click()

    def drop(self, name, text):
        files = "([name, text]) => { const t = new DataTransfer(); t.items.add(new File([text], name)); return t }"
        self.page.dispatch_event("main", "drop", {"dataTransfer": self.page.evaluate_handle(files, [name, text])})

    def await_charts(self, count):
        expect(self.page.locator(".js-plotly-plot")).to_have_count(count)
        expect(self.page.locator("[aria-busy=true]")).to_have_count(0)

    def answer(self, path, change):
        """From now on, the server's answers to this route are changed on their way."""

        def changed(route):
            route.fulfill(body=json.dumps(change(route.fetch().json())), content_type="application/json")

        self.page.route(re.compile(rf"/v1/{path}(\?.*)?$"), changed)

    def _note(self, message):
        if message.type == "error":
            self.errors.append(f"{message.text} ({message.location['url']})")

    def _count_load(self, _):
        self.loads += 1
