"""How soon the page draws a plan's schedule, and how smoothly it pans.

python -m benchmarks.timeline PLAN [--peer FOLDER]

FOLDER is the unpacked npm package vis-timeline, which is then given the same bars.
"""

import json
import tempfile
from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path
from statistics import median, quantiles
from typing import Any, NamedTuple

import click
from playwright.sync_api import Browser, Page

from passplan import read_plan
from passplan.domain.times import format_time
from tests.service.processes import Server
from tests.web.chromium import LAPTOP, chromium

PAN_FRAMES = 60
FAR_VIEW_H, CLOSE_VIEW_H = 15, 1.75  # What our page shows of a day of low-orbit passes at its two zooms.

# Each of these resolves to milliseconds. A frame has been painted once the next one begins.
AFTER_PAINT = "await new Promise(requestAnimationFrame); await new Promise(requestAnimationFrame);"
OUR_DRAW = f"""async () => {{
    const isDrawn = () => document.querySelector(".scroller")?.ariaDescription;
    while (!isDrawn()) await new Promise(requestAnimationFrame);
    {AFTER_PAINT}
    return performance.now();
}}"""
OUR_UPDATE = f"""async () => {{
    const isShown = () => document.querySelector(".verdict").textContent.includes("revision 2");
    while (!isShown()) await new Promise(requestAnimationFrame);
    {AFTER_PAINT}
    return Date.now();
}}"""
PEER_DRAW = f"""async ([items, groups]) => {{
    const began = performance.now();
    const options = {{ stack: false, height: 560, verticalScroll: true }};
    await new Promise((onInitialDrawComplete) => {{
        window.peer = new vis.Timeline(document.body, items, groups, {{ ...options, onInitialDrawComplete }});
    }});
    {AFTER_PAINT}
    return performance.now() - began;
}}"""

PEER_ZOOM = """(hours) => {
    const { start, end } = peer.getWindow(), middle = (+start + +end) / 2;
    peer.setWindow(middle - hours * 1.8e6, middle + hours * 1.8e6, { animation: false });
}"""

# Each moves the view by about 8 pixels, in the `direction` that `pan` sets.
OUR_STEP = """document.querySelector(".scroller canvas")
    .dispatchEvent(new WheelEvent("wheel", { deltaX: 8 * direction }))"""
PEER_STEP = """const { start, end } = peer.getWindow(), step = direction * (end - start) / 110;
    peer.setWindow(+start + step, +end + step, { animation: false })"""


class Run(NamedTuple):
    draw_ms: float
    far_frames_ms: list[float]
    close_frames_ms: list[float]
    policy_violations: int


@click.command()
@click.argument("plan_file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--peer", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--runs", default=5, show_default=True)
def main(plan_file: Path, peer: Path | None, runs: int) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)).ready() as server,
        chromium() as browser,
    ):
        answer = server.client.post("/v1/solve?time_limit_s=2", content=plan_file.read_bytes())
        schedule = answer.raise_for_status().json()
        measures = {"This page": partial(measure_ours, f"{server.url}/#/jobs/{schedule['job']}")}
        if peer:
            version = json.loads((peer / "package.json").read_text())["version"]
            measures[f"vis-timeline {version}"] = partial(measure_peer, server.url, peer, schedule)

        tasks = len(schedule["contacts"]) + len(schedule["unscheduled"])
        print(f"{plan_file.stem}: {tasks:,} tasks, Chromium {browser.version} with no GPU, {runs} runs.\n")
        print(
            "| | First drawn | Pan, zoomed out | Pan, close up | Policy violations |\n|---|---|---|---|---|"
        )
        for name, measure in measures.items():
            print(table_row(name, [in_new_profile(browser, measure) for _ in range(runs)]))
        draws_s, delays_s = zip(
            *(measure_network(browser, server, plan_file, n) for n in range(runs)), strict=True
        )
        print(
            f"\nIn force, it is first drawn in {median(draws_s):.2f} s, "
            f"and shows another's change {median(delays_s):.2f} s after its revision."
        )


def measure_network(browser: Browser, server: Server, plan_file: Path, number: int) -> tuple[float, float]:
    """Each run has a network of its own, so that the service has no answer ready."""
    plan, address = read_plan(plan_file), f"/v1/networks/run-{number}"
    now = {"now": format_time(min(task.span[0] for task in plan.tasks))}
    server.client.put(address, content=plan_file.read_bytes(), params=now).raise_for_status()
    with browser.new_context(viewport=LAPTOP) as context:
        page = context.new_page()
        page.goto(f"{server.url}/#{address.removeprefix('/v1')}?tab=timeline", wait_until="commit")
        draw_s = page.evaluate(OUR_DRAW) / 1000
        changes = {"remove_tasks": [plan.tasks[-1].id]}
        revision = (
            server.client.post(f"{address}/changes", json=changes, params=now).raise_for_status().json()
        )
        return draw_s, page.evaluate(OUR_UPDATE) / 1000 - datetime.fromisoformat(revision["at"]).timestamp()


def in_new_profile(browser: Browser, measure: Callable[[Page], Run]) -> Run:
    with browser.new_context(viewport=LAPTOP) as context:
        page = context.new_page()
        page.add_init_script(
            "violations = 0; addEventListener('securitypolicyviolation', () => violations++)"
        )
        return measure(page)


def measure_ours(address: str, page: Page) -> Run:
    """Its time counts from the start of navigation, so it includes fetching scripts, plan and schedule."""
    page.goto(address, wait_until="commit")
    draw_ms = page.evaluate(OUR_DRAW)
    timeline = page.get_by_role("application")
    timeline.press("0")
    timeline.press("+")  # With all of the plan in view there is nowhere to pan to.
    far = pan(page, OUR_STEP)
    timeline.dblclick(position={"x": 500, "y": 10})
    return Run(draw_ms, far, pan(page, OUR_STEP), page.evaluate("violations"))


def measure_peer(url: str, folder: Path, schedule: dict[str, Any], page: Page) -> Run:
    """Its time counts only the drawing, of plain bars for the contacts alone."""
    script, styles = "standalone/umd/vis-timeline-graph2d.min.js", "styles/vis-timeline-graph2d.min.css"
    markup = f'<!doctype html><link rel="stylesheet" href="{styles}"><script src="{script}"></script><body>'
    policy = {"Content-Security-Policy": "default-src 'self'", "Content-Type": "text/html"}
    page.route(f"{url}/peer/", lambda route: route.fulfill(body=markup, headers=policy))
    page.route(f"{url}/peer/{script}", lambda route: route.fulfill(path=folder / script))
    page.route(f"{url}/peer/{styles}", lambda route: route.fulfill(path=folder / styles))
    page.goto(f"{url}/peer/")

    items = [
        {"group": device, "content": contact["satellite"], "start": contact["start"], "end": contact["end"]}
        for contact in schedule["contacts"]
        for device in (contact["antenna"], contact["recorder"])
        if device
    ]
    groups = [{"id": device, "content": device} for device in sorted({item["group"] for item in items})]
    draw_ms = page.evaluate(PEER_DRAW, [items, groups])
    page.evaluate(PEER_ZOOM, FAR_VIEW_H)
    far = pan(page, PEER_STEP)
    page.evaluate(PEER_ZOOM, CLOSE_VIEW_H)
    return Run(draw_ms, far, pan(page, PEER_STEP), page.evaluate("violations"))


def pan(page: Page, step: str) -> list[float]:
    """The time between frames while the view is dragged to and fro."""
    return page.evaluate(f"""async () => {{
        {AFTER_PAINT}
        const times = [];
        for (let frame = 0; frame <= {PAN_FRAMES}; frame++) {{
            const direction = frame % 40 < 20 ? 1 : -1;
            {step};
            await new Promise(requestAnimationFrame);
            times.push(performance.now());
        }}
        return times.slice(1).map((time, index) => time - times[index]);
    }}""")


def table_row(name: str, runs: list[Run]) -> str:
    def frames(of_each_run: list[list[float]]) -> str:
        times_ms = [time for run in of_each_run for time in run]
        return f"{median(times_ms):.0f} ms (p95 {quantiles(times_ms, n=20)[-1]:.0f})"

    draws_ms, far, close, violations = map(list, zip(*runs, strict=True))
    return (
        f"| {name} | {median(draws_ms) / 1000:.2f} s | {frames(far)} | {frames(close)} | {max(violations)} |"
    )


if __name__ == "__main__":
    main()
