import pytest

from passplan.domain.errors import PassplanError
from passplan.settings import Settings, load_settings, variable
from tests.service.processes import ROOT


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("PASSPLAN_THREADS", "0"),
        ("PASSPLAN_API_KEYS", " , "),
        ("PASSPLAN_BROKER_URL", "me:secret@localhost"),
        ("PASSPLAN_CORS_ORIGINS", "planner.example"),
        ("PASSPLAN_CORS_ORIGINS", "*"),
    ],
)
def test_a_bad_setting_is_named_and_no_secret_is_shown(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(PassplanError, match=name) as refusal:
        load_settings()
    assert "secret" not in str(refusal.value)


def test_every_setting_is_documented():
    manual = (ROOT / "docs/operating.md").read_text()
    assert [name for name in Settings.model_fields if f"`{variable(name)}`" not in manual] == []
