"""The steps that several browser tests take, and the plan that they share."""

import re

from playwright.sync_api import expect

from passplan.domain.times import round_down
from tests.support.builders import T0, plan_document, satellite, station, task

LABELS_PX = 110  # The width of short row labels.
ON_A1, ON_A2, ON_A3 = 84, 108, 132  # Pixels from the top of the timeline, when no task is unscheduled.


def morning():
    """`rival` loses A1 to `first`. `spare` could move to A2."""
    return plan_document(
        task("first", (0, 600), antennas=["A1"], priority="important"),
        task("rival", (100, 500), antennas=["A1"], satellite="OTHER"),
        task("spare", (1200, 1800)),
        task("late", ttc=(2400, 2700), setup_s=60),
        stations=[station(antennas=["A1", "A2"], recorders=["R1"])],
        satellites=[satellite(antenna_ranks={"A1": 1, "A2": 2}), satellite("OTHER")],
        antenna_switch_s=60,
    )


class Planner:
    def __init__(self, page, server):
        self.page, self.server = page, server
        self.timeline = page.get_by_role("application")
        self.score = page.get_by_role("region", name="Score").first
        self.details = page.get_by_role("region", name="Selected task")
        self.dialog = page.get_by_role("dialog").last  # A preview opens over its form.

    def visit(self, address=""):
        self.page.goto(f"{self.server.url}/{address}")

    def open_schedule(self, plan, query=""):
        job = self.server.client.post("/v1/solve", json=plan).raise_for_status().json()["job"]
        self.visit(f"#/jobs/{job}{query}")
        expect(self.score).to_be_visible()

    def put_network(self, name, plan, **query):
        self.server.client.put(f"/v1/networks/{name}", json=plan, params=query).raise_for_status()

    def open_network(self, name, task=""):
        self.visit(f"#/networks/{name}?tab=timeline&task={task}")
        expect(self.score).to_be_visible()

    def use_key(self, **grant):
        """From the next page that is loaded. Without a key, anyone is an operator here."""
        key = self.server.client.post("/v1/keys", json={"name": "desk", **grant}).json()["key"]
        self.page.add_init_script(f"sessionStorage.setItem('passplan.key', {key!r})")

    def antennas_in_force(self, name):
        contacts = self.server.client.get(f"/v1/networks/{name}/schedule").json()["contacts"]
        return {contact["task"]: contact["antenna"] for contact in contacts}

    def publish(self, **fields):
        self.click("Preview and publish…")
        self.fill_dialog("Publish", **fields)
        expect(self.dialog).to_be_hidden()

    def confirm_preview(self, does):
        expect(self.dialog.get_by_role("list", name="What it does")).to_contain_text(does)
        self.fill_dialog("Publish")
        expect(self.dialog).to_have_count(0)

    def shown(self):
        """The times at the two edges of the timeline."""
        expect(self.timeline).to_have_attribute("aria-description", re.compile("Showing"))
        shown = self.timeline.get_attribute("aria-description").removesuffix(" UTC").removeprefix("Showing ")
        first, last = shown.split(" to ")
        return [round_down(f"{text}Z") for text in (first, first[: 19 - len(last)] + last)]

    def point(self, seconds, y):
        """On the screen: a time of the plan, and so many pixels below the top of the timeline."""
        start, end = self.shown()
        box = self.timeline.locator("canvas").bounding_box()
        return box["x"] + LABELS_PX + (T0 + seconds - start) / (end - start) * (
            box["width"] - LABELS_PX
        ), box["y"] + y

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def click(self, name):
        self.button(name).click()

    def listed(self, title):
        return self.page.get_by_role("list", name=title).get_by_role("button")

    def find(self, words):
        search = self.page.get_by_role("searchbox")
        search.fill(words)
        search.press("Enter")

    def choose_files(self, **texts):
        files = [
            {"name": name, "mimeType": "text/plain", "buffer": text.encode()} for name, text in texts.items()
        ]
        self.page.get_by_label("Drop files here").set_input_files(files)

    def fill_dialog(self, action, **fields):
        for label, value in fields.items():
            field = self.dialog.get_by_label(label).first
            is_list = field.evaluate("field => field.tagName") == "SELECT"
            field.select_option(label=value) if is_list else field.fill(value)
        self.dialog.get_by_role("button", name=action, exact=True).click()

    def replan(self, **fields):
        self.click("Re-plan…")
        self.fill_dialog("Re-plan", **fields)
        expect(self.page.get_by_role("navigation")).to_contain_text("Re-planned schedule")

    def colour_by_kind(self):
        self.page.get_by_label("Colour").select_option("kind")

    def pixels(self, *colour_path):
        """How many of the timeline's pixels have this colour of `COLOURS`."""
        return self.timeline.locator("canvas").evaluate(_COUNT_PIXELS, colour_path)


_COUNT_PIXELS = """async (canvas, path) => {
    const { COLOURS } = await import("./static/timeline/brushes.js");
    await new Promise(requestAnimationFrame);
    const hex = path.reduce((colours, name) => colours[name], COLOURS);
    const rgba = Uint8Array.from(`${hex}ff`.match(/\\w\\w/g), (byte) => parseInt(byte, 16));
    const [wanted] = new Uint32Array(rgba.buffer);
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return new Uint32Array(data.buffer).filter((pixel) => pixel === wanted).length;
}"""
