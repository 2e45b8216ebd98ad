"""Tests the server behind nginx, which serves it under a path and compresses its answers."""

import json
import subprocess
from http.client import HTTPConnection

import pytest
from conftest import TARGET

# The ways in which a proxy may treat the path's prefix: our flags, and nginx's location block.
WAYS = {
    "passed on": (["--base-path", "/tools/hunt"], "location /tools/hunt { proxy_pass URL; }"),
    "taken off": (["--base-path", "tools/hunt/"], "location /tools/hunt/ { proxy_pass URL/; }"),
    "in a header": (
        [],
        "location /tools/hunt/ { proxy_pass URL/; proxy_set_header X-Forwarded-Prefix /tools/hunt; }",
    ),
}


@pytest.fixture(params=WAYS)
def proxy(request, start, serve, folder, free_port):
    flags, location = WAYS[request.param]
    location = location.replace("URL", serve(*flags))
    kinds = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    temp_paths = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(f"""
        daemon off; pid {folder}/nginx.pid; events {{}}
        http {{
            access_log off; gzip on; gzip_types *;
            {temp_paths}
            server {{ listen 127.0.0.1:{free_port}; {location} }}
        }}""")
    start("/usr/sbin/nginx", "-e", "stderr", "-c", folder / "nginx.conf", port=free_port)
    return f"127.0.0.1:{free_port}"


def call(proxy, path, body=None, **headers):
    connection = HTTPConnection(proxy, timeout=120)
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request("POST" if body else "GET", path, body, headers)
    return connection.getresponse()


def test_every_address_that_it_gives_out_leads_back_to_it(proxy):
    for route in ("jobs", "hunts"):
        location = call(proxy, f"/tools/hunt/{route}", '{"levels": "2^3"}').headers["location"]
        assert location == f"/tools/hunt/{route}/{json.load(call(proxy, location))['id']}"
    assert json.load(call(proxy, "/tools/hunt/openapi.json"))["servers"] == [{"url": "/tools/hunt"}]
    assert call(proxy, "/tools/hunt").headers["location"].endswith("/tools/hunt/")
    assert b"<title>locarray" in call(proxy, "/tools/hunt/").read()


def test_a_weak_tag_spares_the_download(proxy):
    path = "/tools/hunt/assets/main.js"
    tag = call(proxy, path, accept_encoding="gzip").headers["etag"]
    assert tag.startswith("W/")
    for known, status in [(tag, 304), (f'"other", {tag}', 304), ('W/"other"', 200)]:
        assert call(proxy, path, if_none_match=known).status == status


def test_the_command_hunts_through_it(proxy, tmp_path):
    (tmp_path / "app.pict").write_text("a: 0, 1\nb: 0, 1\nc: 0, 1\n")
    command = ["run", "app.pict", "--server", f"http://{proxy}/tools/hunt"]
    ran = subprocess.run(
        [TARGET / "debug/locarray", *command, "--", "/usr/bin/test", "{a}{b}", "!=", "11"],
        cwd=tmp_path,
        env={"TMPDIR": tmp_path},
        capture_output=True,
        check=False,
    )
    assert b"Confirmed cause: a=1 & b=1" in ran.stdout
