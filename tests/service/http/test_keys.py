import hashlib
import json
import logging
import re

import pytest
from fastapi import Request

from degreedesk.errors import StartError
from degreedesk.service.http.access import keys
from degreedesk.service.http.access.keys import KeyRing
from degreedesk.service.http.middleware.idempotency import StoredAnswer
from degreedesk.service.http.middleware.transaction import SessionDep
from degreedesk.service.jobs.tables import Heartbeat
from degreedesk.service.ops.logs import JsonFormatter
from degreedesk.service.settings import Settings
from tests.quant.calibration.stations import simulated
from tests.service.quotes.steps import CAT, calibrated, hand_set, new_station, terms, upload_days

WRITER, READER, UNNAMED = (f"{kind}-secret-0123456789abcdef" for kind in ("w", "r", "u"))
LINES = f"desk write {WRITER}\nrisk read {READER}\n"


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


@pytest.fixture
def file(tmp_path):
    (tmp_path / "keys").write_text(LINES)
    return tmp_path / "keys"


@pytest.fixture
def client(make_client, file, monkeypatch):
    monkeypatch.setattr(keys, "_FRESH_SECONDS", 0)
    return make_client(api_keys_file=file, api_keys=UNNAMED)


def accepted(client):
    return {key for key in (WRITER, READER, UNNAMED) if client.get("/v1/jobs", headers=bearer(key)).status_code == 200}


def test_a_file_may_come_from_any_editor(file):
    file.write_bytes(f"\ufeff# Keys\r\n\r\n  Zoë\twrite  {WRITER}  # on leave\r\n{'n' * 64} read a#b".encode())
    ring = KeyRing(Settings(api_keys_file=file))
    found = [(key.name, key.may_write) for key in map(ring.find, (WRITER, "a#b"))]
    assert found == [("Zoë", True), ("n" * 64, False)]


@pytest.mark.parametrize(
    "line",
    [
        b"secret",
        b"name secret",
        b"name secret write",
        b"name write secret secret",
        b"name write secret\xc3\xa9",
        b"n\xe9 write secret",
        b"secret" * 11 + b" write key",
        f"again read {WRITER}".encode(),
    ],
)
def test_a_bad_line_stops_the_start_and_is_named_but_not_shown(file, line):
    file.write_bytes(LINES.encode() + line)
    with pytest.raises(StartError, match="DEGREEDESK_API_KEYS_FILE: line 3 ") as error:
        KeyRing(Settings(api_keys_file=file))
    assert "secret" not in str(error.value)


@pytest.mark.parametrize(
    ("text", "cause"), [(None, "no such file"), ("# Soon\n", "no key"), ("#" * 2**21, "is over")], ids=range(3)
)
def test_a_file_that_is_of_no_use_stops_the_start(file, text, cause):
    file.unlink() if text is None else file.write_text(text)
    with pytest.raises(StartError, match=cause):
        KeyRing(Settings(api_keys_file=file))


def test_a_short_key_is_warned_of_but_not_shown(file, caplog):
    file.write_text(LINES + "lazy read hunter2")
    KeyRing(Settings(api_keys_file=file, api_keys=f"{UNNAMED},hunter3"))
    assert re.findall(r"key (.*) of .* is short", caplog.text) == ["number 2", "on line 3"]
    assert "hunter" not in caplog.text


def test_the_file_is_read_again_when_it_is_edited_renamed_or_relinked(client, file):
    assert accepted(client) == {WRITER, READER, UNNAMED}
    file.write_text(f"desk write {WRITER}")
    assert accepted(client) == {WRITER, UNNAMED}
    (other := file.with_name("other")).write_text(f"risk read {READER}")
    (link := file.with_name("link")).symlink_to(other)
    link.replace(file)
    assert accepted(client) == {READER, UNNAMED}


@pytest.mark.parametrize(
    ("text", "left"),
    [(None, set()), ("", set()), (f"oops\nrisk read {READER}", {READER}), (f"{LINES}desk read {WRITER}", {READER})],
)
def test_a_file_that_goes_bad_revokes_and_never_opens(make_client, file, monkeypatch, caplog, text, left):
    monkeypatch.setattr(keys, "_FRESH_SECONDS", 0)
    client = make_client(api_keys_file=file)
    file.unlink() if text is None else file.write_text(text)
    assert accepted(client) == left
    assert client.get("/v1/jobs").status_code == 401
    assert [record.levelname for record in caplog.records].count("ERROR") == 1
    file.write_text(LINES)
    assert accepted(client) == {WRITER, READER}


def test_a_read_key_is_refused_exactly_where_the_docs_say(client):
    refused, said = set(), set()
    for path, operations in client.get("/openapi.json").json()["paths"].items():
        for method, operation in operations.items():
            if client.request(method, re.sub(r"\{.*?\}", "x", path), headers=bearer(READER)).status_code == 403:
                refused.add((method, path))
            if operation.get("x-role") == "write":
                said.add((method, path))
            assert (method == "get" or path in ("/v1/prices", "/v1/outlooks")) != ((method, path) in refused)
            assert path in ("/healthz", "/readyz") or "Retry-After" in operation["responses"]["429"]["headers"]
    assert refused == said
    assert client.head("/v1/jobs", headers=bearer(READER)).status_code == 200


def test_a_read_key_may_ask_for_prices_and_nothing_is_stored(client, session):
    @client.app.post("/v1/prices")
    def careless(session: SessionDep):
        session.add(Heartbeat(worker_id="stands_for_a_row", expires_at=0))
        session.flush()

    client.app.routes.insert(0, client.app.routes.pop())
    assert client.post("/v1/prices", json={}, headers=bearer(READER) | {"Idempotency-Key": "a"}).status_code == 200
    assert session.query(Heartbeat).count() == session.query(StoredAnswer).count() == 0


def test_the_keys_name_reaches_the_session_and_the_log(client, make_client, caplog):
    def names(client, headers):
        @client.app.get("/v1/names")
        def read(request: Request, session: SessionDep):
            return [request.scope.get("key_name", "absent"), session.info["created_by"]]

        return client.get("/v1/names", headers=headers).json()

    caplog.set_level(logging.INFO, "degreedesk")
    assert names(client, bearer(WRITER)) == ["desk", "desk"]
    client.head("/v1/jobs", headers=bearer(READER))
    client.post("/v1/stations", headers=bearer(READER))
    lines = [json.loads(JsonFormatter().format(record)) for record in caplog.records if record.message == "request"]
    assert [(line["method"], line["key_name"]) for line in lines] == [
        ("GET", "desk"),
        ("HEAD", "risk"),
        ("POST", "risk"),
    ]
    assert names(make_client(), {}) == ["absent", None]
    made_up = names(client, bearer(UNNAMED))
    assert re.fullmatch("key-[0-9a-f]{8}", made_up[0])
    assert names(make_client(api_keys=f"{WRITER},{UNNAMED}"), bearer(UNNAMED)) == made_up


def test_an_answer_that_the_first_release_stored_is_replayed(client, session):
    def digest(*parts):
        return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()

    path, body = "/v1/stations/stn_x/observations", b"--edge\r\n\r\n1,2\r\n--edge--\r\n"
    key = digest(hashlib.sha256(UNNAMED.encode()).digest(), b"once")
    fingerprint = digest(path.encode(), b"", body.replace(b"--edge", b"--"))
    session.add(StoredAnswer(key=key, fingerprint=fingerprint, status=201, headers={}, body=b"first"))
    session.commit()
    headers = bearer(UNNAMED) | {"Idempotency-Key": "once", "Content-Type": "multipart/form-data; boundary=edge"}
    assert client.post(path, content=body, headers=headers).content == b"first"


def test_what_a_key_makes_bears_its_name_even_through_a_job(client, finish_job, file):
    file.write_text(LINES + "rival write another-secret-0123456789\n")
    client.headers.update(bearer(WRITER))
    station = upload_days(client, new_station(client), "1980-01-01", simulated(years=13).values.round(1).tolist())
    fitted = calibrated(client, station, model="gaussian")
    request = terms(fitted, CAT)
    backtest = {"station_id": station, "contract": request["contract"], "history_years": 10, "forecasters": ["burn"]}
    made = [f"/v1/stations/{station}", f"/v1/stations/{station}/revisions/1", f"/v1/parameter-sets/{fitted}"]
    made += [f"/v1/parameter-sets/{hand_set(client)}"]
    made += [client.post(path, json=request).headers["Location"] for path in ("/v1/quotes", "/v1/sensitivities")]
    for path, body in [("/v1/quotes", request), ("/v1/sensitivities", request), ("/v1/backtests", backtest)]:
        job = finish_job(client.post(path, json=body, headers={"Prefer": "respond-async"}))
        made += [f"/v1/jobs/{job['id']}", job["result_url"]]
    replay = client.post(f"{made[4]}/replay", headers=bearer("another-secret-0123456789"))
    client.headers.update(bearer(READER))
    assert [client.get(path).json()["created_by"] for path in made] == ["desk"] * 12
    assert replay.json()["created_by"] == "rival"
    assert [quote["created_by"] for quote in client.get("/v1/quotes").json()["items"]] == ["rival", "desk", "desk"]
    header, newest, *_ = client.get("/v1/quotes?format=csv").text.splitlines()
    place = header.split(",").index("warning_codes") + 1
    assert (header.split(",")[place], newest.split(",")[place]) == ("created_by", "rival")
    assert "expected_payoff" in client.post("/v1/prices", json={"quotes": [request]}).json()["items"][0]


def test_a_client_is_told_which_key_it_has(client, make_client):
    told = [client.get("/v1/key", headers=bearer(key)).json() for key in (WRITER, READER)]
    assert told == [{"name": "desk", "role": "write"}, {"name": "risk", "role": "read"}]
    assert make_client().get("/v1/key").json() == {"name": None, "role": "write"}
