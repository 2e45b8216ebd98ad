"""locarray connects where libpq does, and refuses where libpq does."""

import json
import os
import shutil
import socket
import subprocess
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, Request, build_opener

import pytest

URL = os.environ["LOCARRAY_TEST_POSTGRES"]


def psql(url, *statements, **env):
    commands = []
    for statement in statements:
        commands += ["--command", statement]
    return subprocess.run(
        ["psql", "-XAt", "--set", "ON_ERROR_STOP=1", url, *commands],
        env={"PATH": os.environ["PATH"]} | env,
        capture_output=True,
        text=True,
        check=False,
    )


def runs_a_job(address):
    request = Request(f"{address}/jobs", b'{"levels": "2^4"}', {"Prefer": "wait=60"})
    return json.load(build_opener(ProxyHandler({})).open(request))["status"] == "succeeded"


@pytest.fixture(scope="module")
def database():
    psql(URL, "CREATE DATABASE deployed").check_returncode()
    return URL.rpartition("/")[0] + "/deployed"


@pytest.fixture(scope="module")
def present(folder):
    """Makes the database present one of several certificates, or with `None`, speak no TLS."""

    def openssl(words):
        subprocess.run(["openssl", *words.split()], cwd=folder, check=True, capture_output=True)

    key = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes"
    for name in ("right", "wrong"):
        openssl(f"req -x509 {key} -subj /CN={name} -keyout {name}.key -out {name}.crt")
    openssl(f"req {key} -subj /CN=db -keyout db.key -out db.csr")
    for name, address in [("good", "IP:127.0.0.1"), ("elsewhere", "DNS:db.example.com")]:
        (folder / "names").write_text(f"subjectAltName={address}")
        openssl(
            f"x509 -req -in db.csr -CA right.crt -CAkey right.key -extfile names -out {name}.crt"
        )
    openssl("x509 -req -in db.csr -CA right.crt -CAkey right.key -out old.crt")
    openssl("req -x509 -key db.key -subj /CN=127.0.0.1 -out self-signed.crt")
    if os.geteuid() == 0:
        shutil.chown(folder / "db.key", "postgres")
    presented = None

    def present(name):
        nonlocal presented
        if name == presented:
            return
        settings = {
            "ssl": "on" if name else "off",
            "ssl_key_file": folder / "db.key",
            "ssl_cert_file": folder / f"{name}.crt",
        }
        changes = (f"ALTER SYSTEM SET {key} = '{value}'" for key, value in settings.items())
        psql(URL, *changes).check_returncode()
        for action in ("stop", "start"):
            subprocess.run([os.environ["LOCARRAY_TEST_PG_CTL"], action], check=True)
        presented = name

    yield present
    present(None)


UNTRUSTED = "not signed by a trusted authority"


@pytest.mark.parametrize(
    ("certificate", "query", "env", "refusal"),
    [
        (None, "sslmode=require", {}, "does not support TLS"),
        (None, "sslrootcert={}/right.crt", {}, None),
        (None, "", {"PGSSLMODE": "requir"}, "`sslmode` must be"),
        ("good", "sslmode=require", {}, None),
        ("good", "sslmode=require&sslrootcert={}/right.crt", {}, None),
        ("good", "sslmode=require&sslrootcert={}/wrong.crt", {}, UNTRUSTED),
        ("good", "sslmode=require", {"PGSSLROOTCERT": "{}/wrong.crt"}, UNTRUSTED),
        ("good", "sslrootcert={}/wrong.crt", {"PGSSLMODE": "require"}, UNTRUSTED),
        ("good", "sslmode=verify-full&sslrootcert={}/right.crt", {}, None),
        ("good", "sslmode=verify-ca&sslrootcert={}/missing.crt", {}, "cannot be read"),
        ("good", "sslmode=verify-ca&sslrootcert={}/names", {}, "holds no certificate"),
        (
            "good",
            "sslmode=verify-ca&sslrootcert={}/wrong.crt",
            {"SSL_CERT_FILE": "{}/right.crt"},
            UNTRUSTED,
        ),
        ("good", "sslmode=require&channel_binding=require", {}, "`channel_binding`"),
        ("good", "", {"PGCHANNELBINDING": "require"}, "PGCHANNELBINDING"),
        ("good", "channel_binding=prefer&target_session_attrs=read-write", {}, None),
        ("good", "sslmdoe=require", {}, "`sslmdoe`"),
        ("elsewhere", "sslmode=require&sslrootcert={}/right.crt", {}, None),
        ("elsewhere", "sslmode=verify-full&sslrootcert={}/right.crt", {}, "not for this host"),
    ],
)
def test_it_agrees_with_libpq(serve, database, folder, present, certificate, query, env, refusal):
    present(certificate)
    url = f"{database}?{query.format(folder)}"
    env = {name: value.format(folder) for name, value in env.items()}
    libpq_connects = psql(url, "SELECT 1", **env).returncode == 0
    answer = serve("--database-url", url, **env)
    if refusal:
        assert not libpq_connects
        assert refusal in answer
    else:
        assert libpq_connects
        assert runs_a_job(answer)
        ours = "pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = 'locarray'"
        uses_tls = psql(URL, f"SELECT bool_and(ssl) FROM {ours}").stdout.strip()
        assert uses_tls == ("t" if certificate else "f")


@pytest.mark.parametrize(
    ("certificate", "query", "cause"),
    [
        ("good", "sslrootcert={}/wrong.crt", UNTRUSTED),
        ("good", "sslrootcert=system", UNTRUSTED),
        ("old", "", "X.509 version 1"),
        ("old", "sslmode=verify-ca&sslrootcert={}/right.crt", "X.509 version 1"),
        ("self-signed", "sslmode=require&sslrootcert={}/self-signed.crt", "CA:FALSE"),
    ],
)
def test_where_it_is_stricter_it_says_why(
    serve, database, folder, present, certificate, query, cause
):
    present(certificate)
    assert cause in serve("--database-url", f"{database}?{query.format(folder)}")


def test_the_systems_authorities_count_if_no_file_is_named(serve, database, folder, present):
    present("good")
    url = f"{database}?sslrootcert=system"
    assert runs_a_job(serve("--database-url", url, SSL_CERT_FILE=str(folder / "right.crt")))


def test_a_server_that_never_answers_is_given_up(serve):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"postgres://127.0.0.1:{silent.getsockname()[1]}/jobs?connect_timeout=1"
        assert "did not answer within 1 s" in serve("--database-url", url)


def test_pgbouncer_needs_no_setting_for_us(start, serve, database, folder, free_port):
    (folder / "users").write_text('"postgres" ""')
    (folder / "pgbouncer.ini").write_text(
        f"[databases]\n* = host=127.0.0.1 port={urlsplit(database).port}\n"
        f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {free_port}\nunix_socket_dir =\n"
        f"auth_type = trust\nauth_file = {folder}/users\n"
    )
    user = ["--user", "postgres"] if os.geteuid() == 0 else []
    start("/usr/sbin/pgbouncer", *user, folder / "pgbouncer.ini", port=free_port)
    url = f"postgres://postgres@127.0.0.1:{free_port}/deployed"
    assert runs_a_job(serve("--database-url", url))
