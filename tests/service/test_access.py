import pytest

from tests.service.samples import answer, small_plan

PLANNER = "https://planner.example"


def test_every_guarded_route_needs_a_key(open_api):
    api = open_api(api_keys="one, two")
    paths = answer(api.get("/openapi.json"))["paths"]
    for path in paths.keys() - {"/healthz", "/readyz", "/calendars/{name}.ics"}:
        for method in paths[path]:
            response = api.request(method, path)
            assert answer(response, 401)["code"] == "unauthorized"
            assert response.headers["www-authenticate"] == "Bearer"
    assert [api.get(path).status_code for path in ("/healthz", "/", "/docs")] == [200, 200, 200]


def test_only_a_whole_key_opens(open_api):
    api = open_api(api_keys="one, two")
    offered = [
        b"Bearer one",
        b"bearer two",
        b"Bearer on",
        b"Bearer one, two",
        b"Basic one",
        b"Bearer ",
        b"Bearer \xff",
    ]
    statuses = [api.get("/metrics", headers={"Authorization": header}).status_code for header in offered]
    assert statuses == [200, 200, 401, 401, 401, 401, 401]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://localhost:8000", "Host": "localhost:8000"}, 201),
        ({"Host": "[::1]:8000"}, 201),
        ({"Host": "Listed.example:8000"}, 201),
        ({"Origin": PLANNER}, 201),
        ({"Origin": "https://other.example", "Content-Type": "text/plain"}, 403),
        ({"Origin": "http://localhost:3000", "Host": "localhost:8000"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://rebound.example:8000", "Host": "rebound.example:8000"}, 403),
    ],
)
def test_with_no_keys_a_foreign_page_cannot_drive_the_server(open_api, headers, status):
    api = open_api(cors_origins=PLANNER, allowed_hosts="listed.example")
    answer(api.post("/v1/plans", json=small_plan(), headers=headers), status)
    assert len(answer(api.get("/v1/plans"))["items"]) == (status == 201)


def test_cors_is_closed_until_an_origin_is_listed(open_api):
    preflight = {
        "Origin": PLANNER,
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "authorization,idempotency-key",
    }
    assert (
        "access-control-allow-origin"
        not in open_api(api_keys="k").options("/v1/plans", headers=preflight).headers
    )
    api = open_api(api_keys="k", cors_origins=PLANNER + "/")
    assert api.options("/v1/plans", headers=preflight).status_code == 200
    assert api.get("/v1/plans", headers={"Origin": PLANNER}).headers["access-control-allow-origin"] == PLANNER
    assert "access-control-allow-origin" not in api.get("/v1/plans", headers={"Origin": "null"}).headers
