"""Bodies that are large, slow or never finished."""

import gzip
import json
import random
import socket
from http.client import HTTPResponse

import pytest

from passplan.api import uploads
from tests.service.processes import Server
from tests.service.samples import answer, small_plan


def begin_upload(server, cleanup):
    url = server.client.base_url
    connection = cleanup.enter_context(socket.create_connection((url.host, url.port), timeout=60))
    head = b"POST /v1/plans HTTP/1.1\r\nHost: localhost\r\nContent-Encoding: gzip\r\n"
    head += b"Content-Length: 99999\r\n\r\n"
    connection.sendall(head + gzip.compress(b" " * 1_000_000)[:-8])
    return HTTPResponse(connection)


def outcome(response):
    response.begin()
    return response.status, json.load(response)["code"]


def test_stalled_uploads_time_out_and_a_stopping_server_answers_the_rest(tmp_path, cleanup):
    with Server(tmp_path) as server:
        crowd = [begin_upload(server.ready(), cleanup) for _ in range(uploads.CROWD + 1)]
        assert {outcome(each) for each in crowd} == {(408, "upload_timed_out")}
        alone = begin_upload(server, cleanup)
        answer(server.client.get("/healthz"))
        assert server.terminate() == 0
        assert outcome(alone) == (503, "stopping")


@pytest.mark.parametrize("is_zipped", [False, True])
def test_a_large_body_goes_through_a_file_that_is_then_removed(api, tmp_path, monkeypatch, is_zipped):
    monkeypatch.setattr(uploads.tempfile, "tempdir", str(tmp_path))
    body = f"# {random.Random(1).randbytes(700_000).hex()}\n# YAML\n{json.dumps(small_plan())}".encode()
    sent = {"content": body, "headers": {"Idempotency-Key": "k"}}
    first = answer(api.post("/v1/plans", **sent), 201)
    if is_zipped:
        sent["content"] = gzip.compress(body[:9]) + gzip.compress(body[9:])
        sent["headers"]["Content-Encoding"] = "gzip"
    assert answer(api.post("/v1/plans", **sent), 201) == first
    assert first["task_count"] == 3 and not list(tmp_path.glob("passplan-upload*"))
    monkeypatch.setattr(uploads, "MOST_BODIES_ON_DISK", 0)
    assert answer(api.post("/v1/plans", **sent), 503)["code"] == "uploads_busy"
