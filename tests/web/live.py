"""A network with orbits. Its time is ahead of the clock, so every key and every run sees the same sky."""

from passplan.domain.times import format_time, round_down
from passplan.examples.network import example_network
from tests.networks.flying import START

HOUR_S = 3600


class Live:
    """The example network at `START`, with five hours of passes, of which the first hour's are firm."""

    def __init__(self, planner, name, **fjell):
        self.planner, self.name = planner, name
        self.client, self.path = planner.server.client, f"/v1/networks/{name}"
        example = example_network(START)
        example["plan"]["stations"][0] |= fjell
        self.orbits = example["orbits"]
        planner.put_network(name, example["plan"] | {"goals": []}, now=at(0), lead_s=300, firm_s=HOUR_S)
        query = {"now": at(0), "days": 5 / 24}
        self.client.post(f"{self.path}/orbits", json=self.orbits, params=query).raise_for_status()

    def open(self, query=""):
        self.set_clock(0)
        self.planner.visit(f"#/networks/{self.name}{query}")

    def set_clock(self, seconds):
        self.planner.page.clock.set_fixed_time(START + seconds)

    def get(self, path="", **query):
        return self.client.get(self.path + path, params=query).raise_for_status().json()

    def change(self, seconds=0, **changes):
        answer = self.client.post(f"{self.path}/changes", json=changes, params={"now": at(seconds)})
        return answer.raise_for_status().json()

    def contacts(self, **filters):
        return sorted(self.get("/schedule", **filters)["contacts"], key=lambda contact: contact["start"])


def at(seconds):
    return format_time(START + seconds)


def since_start(time):
    return round_down(time) - START
