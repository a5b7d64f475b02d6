"""A client of one network, which also does the worker's part."""

from tests.service.samples import answer, work_once
from tests.support.builders import T0, at

NETWORK = "/v1/networks/main"
NOW = T0 - 35 * 86_400  # Half a day after the epoch of the tests' elements.


class Desk:
    def __init__(self, api, key=None):
        self.api, self.headers = api, {"Authorization": f"Bearer {key}"} if key else {}

    def send(self, method, path, now=None, headers=None, params=None, **content):
        query = {"wait": 0, **({} if now is None else {"now": at(now)}), **(params or {})}
        response = self.api.request(
            method, NETWORK + path, params=query, headers=self.headers | (headers or {}), **content
        )
        if response.status_code == 202:
            work_once(self.api)
            response = self.api.get(response.headers["location"], headers=self.headers)
        return response

    def put(self, plan, now=0, status=200, **params):
        return answer(self.send("PUT", "", now, params=params, json=plan), status)

    def change(self, now=0, status=200, headers=None, params=None, **changes):
        return answer(self.send("POST", "/changes", now, headers, params, json=changes), status)

    def get(self, path="", status=200, **params):
        return answer(self.api.get(NETWORK + path, params=params, headers=self.headers), status)

    def contacts(self, **params):
        return {contact["task"]: contact for contact in self.get("/schedule", **params)["contacts"]}

    def with_key(self, **grant):
        made = answer(self.api.post("/v1/keys", json={"name": "desk", **grant}, headers=self.headers), 201)
        return Desk(self.api, made["key"])


def told(revision):
    return [(event["type"], event["task"], event["reason"]) for event in revision["events"]]
