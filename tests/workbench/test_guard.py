"""Who gets anything from the workbench."""

import re

import pytest
from pydantic import ValidationError

from pipelines.settings import Settings
from tests.support.site import Site
from tests.support.workbench import TOKEN, Controller, saved_files

BEARER = {"authorization": f"Bearer {TOKEN}"}
FILES = {"files": ("saldo.csv", b"company_id,exposure\n19,100\n")}


@pytest.fixture
def empty(tmp_path):
    """The workbench on a data folder with nothing in it."""
    (site := Site(tmp_path)).data.mkdir()
    return Controller(site)


def upload(controller, headers, **form):
    form = {"form_key": controller.bench.access.secret("form"), "author": "someone"} | form
    return controller.stranger.post("/files", data=form, files=FILES, headers=headers)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 401),
        ({"authorization": f"Bearer {TOKEN[:-1]}"}, 401),
        ({"authorization": "Bearer "}, 401),
        (BEARER | {"origin": "http://other.example"}, 403),
        (BEARER | {"origin": "http://127.0.0.1:9000"}, 403),
        (BEARER | {"origin": "null"}, 403),
        (BEARER | {"sec-fetch-site": "same-site", "sec-fetch-dest": "image"}, 403),
        (BEARER | {"sec-fetch-site": "cross-site", "sec-fetch-dest": "iframe"}, 403),
        (BEARER | {"host": "other.example:8765"}, 403),
        (BEARER | {"host": "127.0.0.1.other.example"}, 403),
        (BEARER | {"host": "other.example", "origin": "http://other.example"}, 403),
    ],
)
def test_no_route_gives_or_changes_anything_for_a_stranger(empty, headers, status):
    form = {"form_key": empty.bench.access.secret("form"), "author": "someone"}
    answers = set()
    for route in empty.stranger.app.routes:
        address = re.sub(r"{.*?}", "1", route.path)
        for method in route.methods - {"HEAD"}:
            body = {"data": form, "files": FILES} if method == "POST" else {}
            response = empty.stranger.request(method, address, headers=headers, **body)
            answers.add((response.status_code, response.text, response.headers.get("set-cookie")))
    [(only_status, only_text, cookie)] = answers
    assert (only_status, cookie) == (status, None)
    assert form["form_key"] not in only_text and TOKEN not in only_text
    assert (list(empty.site.data.iterdir()), empty.runs_requested) == ([], 0)


def test_the_same_upload_is_taken_from_our_own_page(empty):
    assert upload(empty, BEARER | {"origin": "http://127.0.0.1:8765"}).status_code == 303
    assert (saved_files(empty.site), empty.runs_requested) == (["v0000001/saldo.csv"], 1)


@pytest.mark.parametrize("form_key", ["", "0" * 64, TOKEN])
def test_a_form_needs_the_key_of_our_pages(empty, form_key):
    assert (upload(empty, BEARER, form_key=form_key).status_code, saved_files(empty.site)) == (403, [])


def test_the_printed_address_signs_a_browser_in(empty):
    first = empty.stranger.get(f"/?token={TOKEN}")
    assert first.status_code == 200 and TOKEN not in first.text + first.headers["set-cookie"]
    assert "HttpOnly; SameSite=Lax" in first.headers["set-cookie"]
    followed = empty.stranger.get("/files", headers={"sec-fetch-site": "cross-site", "sec-fetch-dest": "document"})
    assert followed.status_code == 200
    assert "default-src 'none'" in followed.headers["content-security-policy"]


def test_behind_a_proxy_the_name_is_the_one_that_it_passes_on(tmp_path):
    (site := Site(tmp_path)).data.mkdir()
    behind = Controller(site, public_url="https://bonita.example", user_header="X-Remote-User")
    headers = BEARER | {"host": "bonita.example", "origin": "https://bonita.example"}
    assert upload(behind, headers).status_code == 401
    assert upload(behind, headers | {"x-remote-user": "účtárna".encode()}).status_code == 303
    page = behind.stranger.get("/files", headers=headers | {"x-remote-user": "sales"}).text
    assert "účtárna" in page and "someone" not in page and 'name="author"' not in page


def test_an_upload_over_the_limit_is_refused(tmp_path):
    (site := Site(tmp_path)).data.mkdir()
    strict = Controller(site, Settings(limits={"file_mb": 1}))
    page = strict.open("/files")
    for megabytes, status in ((2, 422), (6, 413)):
        response = strict.submit(page, "upload", {}, files={"files": ("large.csv", bytes(megabytes << 20))})
        assert (response.status_code, "1 MB" in response.text) == (status, True)
    assert saved_files(site) == []


def test_an_upload_cannot_choose_where_it_lands(empty):
    names = {
        "../../bonita.toml": "bonita (1).toml",
        "/etc/cron.d/job": "job",
        "C:\\Users\\me\\saldo.csv": "saldo.csv",
        "SALDO.csv": "SALDO (2).csv",
        ".save.json": "save.json",
        "_manifest.xlsx": "manifest.xlsx",
        "_bonita_export.json": "bonita_export.json",
        "..": "file",
        "ž" * 300 + ".pdf": "ž" * 75 + ".pdf",
    }
    empty.upload(dict.fromkeys(names, b"content"))
    assert saved_files(empty.site) == sorted(f"v0000001/{name}" for name in names.values())
    assert [path.name for path in empty.site.data.iterdir()] == ["inputs"]


@pytest.mark.parametrize(
    "address", ["/files/1", f"/files/{2**70}/original", "/files/..%2Fbonita.toml", "/companies/CZ/1"]
)
def test_no_file_is_served_by_a_path(empty, address):
    assert empty.client.get(address).status_code == 404


def test_a_short_token_is_refused():
    with pytest.raises(ValidationError, match="at least 20"):
        Settings(workbench={"token": "secret"})
