import shutil
import subprocess

import pytest

from passplan.domain.errors import PassplanError
from passplan.settings import Settings, load_settings, variable
from passplan.store.broker import Broker
from passplan.urls import database_url
from tests.service.processes import ROOT, Redis, free_port
from tests.service.skipping import require


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("PASSPLAN_THREADS", "0"),
        ("PASSPLAN_API_KEYS", " , "),
        ("PASSPLAN_BROKER_URL", "me:secret@localhost"),
        ("PASSPLAN_BROKER_URL", "redis://:my/secret@localhost/0"),
        ("PASSPLAN_BROKER_URL", "redis://:12#secret@localhost/0"),
        ("PASSPLAN_BROKER_URL", "redis://:12?secret@localhost/0"),
        ("PASSPLAN_DATABASE_URL", "postgresql://me:my@secret@localhost/db"),
        ("PASSPLAN_DATABASE_URL", "postgresql://me:my@secret/1@localhost/db"),
        ("PASSPLAN_DATABASE_URL", "postgresql://me:my@secret?1@localhost/db"),
        ("PASSPLAN_DATABASE_URL", "postgresql://me:secret/db"),
        ("PASSPLAN_BROKER_URL", "rediss://:secret@localhost/0?ssl_cert_reqs=yes"),
        ("PASSPLAN_ROOT_PATH", "https://example.org/x"),
        ("PASSPLAN_CORS_ORIGINS", "planner.example"),
        ("PASSPLAN_CORS_ORIGINS", "*"),
    ],
)
def test_a_bad_setting_is_named_and_no_secret_is_shown(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(PassplanError, match=name) as refusal:
        load_settings()
    assert "secret" not in str(refusal.value)


@pytest.mark.parametrize(
    ("url", "user", "password"),
    [
        ("postgres://me:a%40b@host/db", "me", "a@b"),
        ("postgresql://me:a/b@host/db", "me", "a/b"),
        ("postgresql+psycopg://me@cloud:pw@host:5432/db?application_name=a@b", "me@cloud", "pw"),
    ],
)
def test_awkward_credentials_are_read(url, user, password):
    parsed = database_url(url)
    assert (parsed.username, parsed.password, parsed.host, parsed.database) == (user, password, "host", "db")


def test_a_redis_certificate_is_verified(tmp_path, caplog):
    require(Redis.program and shutil.which("openssl"), "Redis or OpenSSL")
    subject = "-subj /CN=passplan -addext subjectAltName=IP:127.0.0.1"
    command = f"openssl req -x509 -newkey ed25519 -nodes -keyout key.pem -out own.pem {subject}"
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    port, trust = free_port(), f"?ssl_ca_certs={tmp_path}/own.pem"

    def is_reachable(url):
        return Broker(Settings(broker_url=url).broker_url).is_reachable()

    tls = f"--tls-port {port} --tls-cert-file own.pem --tls-key-file key.pem --tls-auth-clients no"
    with Redis(tmp_path, *tls.split()):
        assert not is_reachable(f"rediss://127.0.0.1:{port}/0")
        assert "ssl_ca_certs" in caplog.records[-1].fields["cause"]
        assert is_reachable(f"rediss://127.0.0.1:{port}/1{trust}")  # Celery pools connections by database.
        assert not is_reachable(f"rediss://localhost:{port}/0{trust}")


def test_every_setting_is_documented():
    manual = (ROOT / "docs/operating.md").read_text()
    assert [name for name in Settings.model_fields if f"`{variable(name)}`" not in manual] == []
