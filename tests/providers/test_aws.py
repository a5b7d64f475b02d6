import logging
import sys
from contextlib import closing

import pytest

from benchmarks.providers.aws_model import breaches, service_model
from benchmarks.providers.fake_aws import SESSION_TOKEN, Contact, config_for
from benchmarks.providers.loopback import Reply
from passplan.domain.errors import InvalidInputError
from passplan.providers.adapter import NotTakenError, Offer, ProviderError, RefusedError
from passplan.providers.adapters.aws import ERRORS, STATUSES, Aws
from tests.providers.conftest import NOW

START, END, DAY_END = NOW + 3600, NOW + 3600 + 301, NOW + 86_400
CONFIG = config_for("Ohio 1", ["A", "B"])
UNKNOWN = "00000000-0000-0000-0000-000000000000"


@pytest.fixture
def adapter(aws):
    with closing(Aws(CONFIG)) as adapter:
        yield adapter


def failure_of(call, *arguments):
    with pytest.raises(ProviderError) as raised:
        call(*arguments)
    return raised.value


def test_every_status_and_error_of_the_model_is_mapped():
    model = service_model()
    assert {*STATUSES, "AVAILABLE"} == set(model.shape_for("ContactStatus").enum)
    assert {shape.name for shape in model.error_shapes} <= set(ERRORS)


def test_the_fake_sees_what_does_not_fit_the_model():
    shape = service_model().operation_model("ListContacts").input_shape
    asked = {"statusList": ["LOST"], "startTime": "now", "maxResults": 101, "groundStation": "a/b/", "x": 1}
    assert len(list(breaches(shape, asked, ""))) == 6


def test_offers_come_in_pages_for_each_satellite(aws, adapter):
    aws.page_size = 2
    offers = adapter.offers(NOW, DAY_END)
    assert sorted(offers) == sorted(Offer(*each[1:]) for each in aws.passes)
    assert aws.calls == {"ListContacts": 6}


def test_a_contact_is_followed_to_its_outcome(aws, adapter, clock):
    asked = adapter.request("A", START, END, "main/1")
    assert adapter.bookings(START + 10, START + 20) == [asked] and asked.status == "pending"
    assert adapter.bookings(END, DAY_END) == []
    for clock.now in (NOW + 300, START - 1, START, END):
        assert adapter.booking(asked.reference) == asked._replace(status="booked")
    clock.now = END + 600
    for outcome, status in {"COMPLETED": "succeeded", "FAILED": "failed", "AWS_FAILED": "taken_back"}.items():
        aws.contacts[asked.reference].outcome = outcome
        assert [each.status for each in adapter.bookings(NOW, DAY_END)] == [status]
        assert aws.billed_minutes().total() == (0 if status == "taken_back" else 6)


def test_the_sdk_repeats_a_listing_but_never_a_request(aws, adapter, monkeypatch):
    monkeypatch.setenv("AWS_MAX_ATTEMPTS", "5")
    monkeypatch.setattr("botocore.endpoint.time.sleep", lambda seconds: None)
    mishaps = iter(["answer_lost", "throttled"])
    aws.mishap = lambda operation: next(mishaps, None)
    assert type(failure_of(adapter.request, "A", START, END, "main/1")) is ProviderError
    assert [each.label for each in adapter.bookings(NOW, DAY_END)] == ["main/1"]
    assert aws.calls == {"ReserveContact": 1, "ListContacts": 2}


def test_only_an_objection_to_the_pass_is_a_refusal(aws, adapter):
    kinds = {
        "refused": RefusedError,
        "throttled": NotTakenError,
        "broken": ProviderError,
        "broken_after": ProviderError,
        "request_lost": ProviderError,
    }
    for mishap, kind in kinds.items():
        aws.mishap = lambda operation, mishap=mishap: mishap
        assert type(failure_of(adapter.request, "A", START, END, "main/1")) is kind
    aws.mishap = lambda operation: None
    aws.quota_contacts = 1
    over_quota = failure_of(adapter.request, "A", START, END, "main/2")
    assert isinstance(over_quota, NotTakenError) and "quota" in str(over_quota)
    with closing(Aws(config_for("Ohio 9", ["A"]))) as mistyped:
        assert isinstance(failure_of(mistyped.request, "A", START, END, "main/3"), NotTakenError)


def test_labels_are_found_although_a_list_has_no_tags(aws, adapter):
    aws.lists_tags = False
    adapter.request("A", START, END, "main/1")
    aws.add(Contact("Ohio 1", "other", START, END, NOW))
    for _ in range(2):
        found = [(each.satellite, each.label, each.is_foreign) for each in adapter.bookings(NOW, DAY_END)]
        assert found == [("A", "main/1", False), (None, None, True)]
    assert aws.calls["DescribeContact"] == 2


def test_cancelling_twice_is_no_error_but_too_late_is(aws, adapter, clock):
    first = adapter.request("A", START, END, "main/1").reference
    second = adapter.request("B", START + 1800, END + 1800, "main/2").reference
    for reference in (first, first, UNKNOWN):
        adapter.cancel(reference)
    assert adapter.booking(first).status == "cancelled"
    clock.now = START + 1700
    assert isinstance(failure_of(adapter.cancel, second), RefusedError)
    assert aws.billed_minutes() == {"Ohio 1": 12}


def test_another_accounts_credentials_do_not_make_a_booking_look_gone(aws, adapter, monkeypatch):
    reference = adapter.request("A", START, END, "main/1").reference
    assert adapter.booking(UNKNOWN) is None
    adapter.close()
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "ANOTHERKEYID")
    assert isinstance(failure_of(adapter.booking, reference), NotTakenError)
    assert isinstance(failure_of(adapter.cancel, reference), NotTakenError)


def test_an_odd_answer_is_an_error_and_shows_no_secret(aws, adapter, caplog):
    caplog.set_level(logging.DEBUG)
    signature = {"x-amzn-ErrorType": "InvalidSignatureException"}
    for reply in (
        Reply(403, {"message": f"x-amz-security-token:{SESSION_TOKEN}"}, signature),
        Reply(502, SESSION_TOKEN.encode()),
        Reply(200, b"<html>"),
        Reply(200, {"contactList": [{"contactId": UNKNOWN, "tags": {"a": "b"}, "contactStatus": "NEW"}]}),
        Reply(200, {"contactList": [{"startTime": "soon"}]}),
    ):
        aws.canned.append(reply)
        assert SESSION_TOKEN not in str(failure_of(adapter.bookings, NOW, DAY_END))
    assert SESSION_TOKEN not in caplog.text


def test_what_the_worker_lacks_is_named(aws, adapter, monkeypatch):
    monkeypatch.setenv("AWS_PROFILE", "missing")
    assert "ProfileNotFound" in str(failure_of(adapter.offers, NOW, DAY_END))
    monkeypatch.setitem(sys.modules, "boto3", None)
    failure = failure_of(adapter.request, "A", START, END, "main/1")
    assert isinstance(failure, NotTakenError) and "extra `aws`" in str(failure)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"region": "example.org/"}, "region: must look like us-east-2"),
        ({"region": "eu-west-1"}, "and in eu-west-1"),
        ({"satellites": {}}, "at least one"),
        ({"satellites": dict.fromkeys("AB", CONFIG["satellites"]["A"])}, "the same satellite_arn"),
        ({"satellites": {"A": {"satellite_arn": "A"}}}, "satellites.A.satellite_arn: must look like arn:"),
        ({"min_contact_s": 1201}, "more than max_contact_s"),
        ({"endpoint_url": "x"}, "unknown field"),
    ],
)
def test_a_bad_config_is_refused(change, words):
    with pytest.raises(InvalidInputError, match=words):
        Aws(CONFIG | change)
