"""The API gives what the commands give, and its guards hold. Every request goes to the server that the tests start."""

import io
import json
import os
import re
import signal
import socket
import stat
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import psutil
import pytest
from helpers import inforce
from serving import demo_files, refusal, serving, tariff_in

JUNE = {"period": "2027-06"}
WITHOUT = {"period": "2027-07", "scenario": {"without": ["EVENING-PEAK"]}}


@pytest.fixture
def command(server, monkeypatch):
    monkeypatch.chdir(server.folder)
    return lambda *words: json.loads(inforce(*words, "--format", "json").out)


@pytest.fixture(scope="module")
def run(server):
    return server.result("settle", **JUNE)


def plain(server, path, method="GET", **options):
    return httpx.request(method, server.origin + path, trust_env=False, **options)


def test_rules_are_as_the_commands_give_them(server, command):
    moved = {"with": "EVENING-PEAK@2027-08-01"}
    assert server.api.get("versions", params=moved).json()["versions"][1]["first"] == "2027-08-01"
    shown = server.api.get("provisions", params={"on": "2027-07-01", "set": "tier_size=10"}).json()
    assert shown == command("show", "--on", "2027-07-01", "--set", "tier_size=10")
    assert server.result("diff", first="EVENING-PEAK") == command("diff", "EVENING-PEAK")
    assert server.result("check") == command("check")


def test_amounts_are_as_the_commands_give_them(server, command, run):
    settled = command("settle", "rules/demo-data", "--period", "2027-06")
    assert {name: run[name] for name in settled} == settled
    assert server.api.get(f"runs/{run['run']}").json()["parties"] == run["parties"]
    rows = server.api.get(f"runs/{run['run']}/results/energy_charge").json()["rows"]
    assert {row["customer"]: row["value"] for row in rows} == {
        who: own["energy_charge"] for who, own in run["parties"].items()
    }
    priced = command("impact", "rules/demo-data", "--period", "2027-07", "--without", "EVENING-PEAK")
    assert server.result("impact", **WITHOUT) == priced
    asked = {"name": "energy_charge", "keys": {"customer": "BAKERY"}}
    explained = server.result("explain", run=run["run"], **asked)
    assert explained["value"] == run["parties"]["BAKERY"]["energy_charge"]
    assert server.result("explain", settle=JUNE, **asked)["value"] == explained["value"]
    assert inforce("verify", f"inforce-work/runs/{run['run']}").code == 0


def test_routes_are_the_ones_promised(server):
    described = server.api.get("openapi.json").json()
    offered = {f"{method.upper()} {path}" for path, own in described["paths"].items() for method in own}
    for name, schema in described["components"]["schemas"].items():
        offered |= {
            f"{name}.{field}" + " required" * (field in schema.get("required", ())) for field in schema["properties"]
        }
    promised = set((Path(__file__).parents[1] / "promises" / "routes.txt").read_text().splitlines())
    assert promised - offered == set(), "These were released, and must go on working."
    assert offered - promised == set(), "Add these to routes.txt if they are meant to be kept for good."


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({**JUNE, "scenario": {"set": {"first_rate": 0.1}}}, "scenario.set.first_rate: Input should be a valid string"),
        ({**JUNE, "senario": {}}, "senario: Extra inputs are not permitted"),
        ({}, "period: Field required"),
    ],
)
def test_request_that_could_be_misread_is_refused(server, body, message):
    assert refusal(server.api.post("settle", json=body)) == (400, message)


def test_failed_job_has_the_usual_diagnostics_and_leaves_no_run(server):
    before = server.api.get("runs").json()
    upload = server.upload(demo_files() | {"customers.csv": b"customer,class\nBAKERY,busines\n"})
    job = server.job("settle", upload=upload, **JUNE)
    assert (job["state"], job["diagnostics"][0]["line"]) == ("failed", 2)
    assert server.api.get("runs").json() == before


def test_every_route_needs_the_token(server):
    paths = server.api.get("openapi.json").json()["paths"]
    routes = [(method, re.sub("{.*?}", "x", path)) for path, own in paths.items() for method in own]
    routes += [("GET", path) for path in ("/", "/?token=x", "/static/x/main.js", "/api/v1/openapi.json", "/docs")]
    with httpx.Client(base_url=server.origin, trust_env=False) as client:
        for headers in ({}, {"Authorization": f"Bearer {server.token[:-1]}"}, {"Authorization": b"Bearer \xe9"}):
            assert {client.request(*route, headers=headers).status_code for route in routes} == {401}
    assert plain(server, f"/api/v1/jobs?token={server.token}").status_code == 401


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "rebound.example"}, 403),
        ({"Host": "127.0.0.1:1"}, 403),
        ({"Origin": "https://elsewhere.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Host": "rules.example", "Origin": "https://rules.example"}, 200),
    ],
)
def test_only_its_own_host_and_origin_are_answered(server, headers, status):
    answer = server.api.get("jobs", headers=headers)
    assert answer.status_code == status
    assert "access-control-allow-origin" not in answer.headers


def test_it_listens_on_loopback_alone_and_under_a_strict_policy(server):
    listening = [own for own in psutil.Process(server.process.pid).net_connections() if own.status == "LISTEN"]
    assert [own.laddr.ip for own in listening] == ["127.0.0.1"]
    for answer in (plain(server, f"/?token={server.token}"), plain(server, "/")):
        policy = answer.headers["content-security-policy"]
        assert "default-src 'none'" in policy and "unsafe" not in policy
        assert answer.headers["cache-control"] == "no-store"


@pytest.mark.parametrize("name", ["..%2F..%2Fout.csv", "%2Fout.csv", "a%5C..%5Cout.csv", ".hidden", "con.csv", "a%00"])
def test_upload_stays_in_its_folder(server, name):
    id = server.upload({})
    assert server.api.put(f"uploads/{id}/files/{name}", content=b"x").status_code == 400
    assert list(server.folder.rglob("out.csv")) == []


def test_file_is_moved_but_never_over_another_or_out_of_its_upload(server):
    id = server.upload({"a.csv": b"a", "b.csv": b"bb"})
    path = f"uploads/{id}/files/a.csv"
    assert server.api.patch(path, json={"to": "b.csv"}).status_code == 409
    assert server.api.patch(path, json={"to": "../a.csv"}).status_code == 400
    assert server.api.patch(path, json={"to": "b.csv/a.csv"}).is_client_error
    moved = server.api.patch(path, json={"to": "readings/a.csv"}).json()["files"]
    assert moved == [{"name": "b.csv", "bytes": 2}, {"name": "readings/a.csv", "bytes": 1}]
    assert server.api.patch(path, json={"to": "c.csv"}).status_code == 404


def test_field_given_twice_is_refused(server):
    body = '{"period": "2027-06", "scenario": {"set": {"first_rate": "1", "first_rate": "2"}}}'
    answer = server.api.post("settle", content=body, headers={"Content-Type": "application/json"})
    assert refusal(answer) == (400, "first_rate: this field is given 2 times")


def test_names_are_never_paths(server, run):
    for field in ("upload", "opening"):
        assert server.job("settle", **JUNE, **{field: "../../rules/demo-data"})["state"] == "failed"
    assert server.job("explain", run=f"../runs/{run['run']}")["state"] == "failed"
    assert server.api.post("drafts/preview", json={"id": "../rules/charges", "text": ""}).status_code == 400
    assert plain(server, f"/static/{server.token}/..%2Fguard.py").status_code == 404
    forged = server.upload({"record.json": b"{}"})
    assert "cannot be a run" in server.job(f"runs/{run['run']}/compare", upload=forged)["diagnostics"][0]["message"]


@pytest.mark.parametrize("link", ["rules/demo-data/notes.csv", "drafts/LINKED.yaml", "amendments/elsewhere.txt"])
def test_link_out_of_its_folders_is_refused(server, tmp_path, link):
    (outside := tmp_path / "private").write_text("private")
    (path := server.folder / link).parent.mkdir(exist_ok=True)
    path.symlink_to(outside)
    try:
        assert "links to a place outside" in server.job("settle", **JUNE)["diagnostics"][0]["message"]
        assert server.api.get("drafts/LINKED").status_code == 403
        assert server.api.put("drafts/LINKED", json={"text": "x", "revision": None}).status_code == 403
    finally:
        path.unlink()
    assert outside.read_text() == "private"


def test_run_of_other_data_does_not_lead_to_that_data(server, tmp_path, monkeypatch):
    monkeypatch.chdir(server.folder)
    data, id = tariff_in(tmp_path) / "rules" / "demo-data", "20270101-000000-00000000"
    assert inforce("settle", data, "--period", "2027-06", "--out", f"inforce-work/runs/{id}").code == 0
    for job in (server.job("explain", run=id), server.job(f"runs/{id}/statements")):
        assert job["diagnostics"][0]["message"] == "this run was settled from data that the server was not given"
    assert server.api.delete(f"runs/{id}").status_code == 204


def test_large_bodies_are_refused_with_or_without_a_length(server):
    id = server.upload({"first.csv": b"x" * 600_000})
    for content in (b"x" * 600_000, iter([b"x" * 100_000] * 6)):
        answer = server.api.put(f"uploads/{id}/files/big.csv", content=content)
        assert refusal(answer) == (413, "big.csv does not fit: uploads may take 1 MB in all")
    assert [own.name for own in server.folder.glob(f"inforce-work/uploads/{id}/*")] == ["first.csv"]
    server.api.delete(f"uploads/{id}")
    assert server.api.post("check", content=iter([b" " * 1_000_001] * 4)).status_code == 413


def test_stuck_jobs_are_limited_leave_it_answering_and_are_really_stopped(server):
    """Reading from a pipe that nobody writes to never ends, and never reports progress."""
    id = server.upload({"readings.csv": demo_files()["readings.csv"]})
    os.mkfifo(pipe := server.folder / "inforce-work" / "uploads" / id / "customers.csv")
    kept = set(server.folder.glob("inforce-work/runs/*"))
    jobs = [server.api.post("settle", json={"upload": id, **JUNE}).json()["id"]]
    # This returns once a worker has opened the other end.
    with pipe.open("wb", buffering=0) as writer:
        jobs += [server.api.post("settle", json={"upload": id, **JUNE}).json()["id"] for _ in range(2)]
        assert refusal(server.api.post("check", json={})) == (429, "3 jobs are under way, and that is the limit")
        assert server.api.get("versions").status_code == 200
        assert [server.api.get(f"jobs/{own}").json()["state"] for own in jobs] == ["running", "running", "waiting"]
        assert {server.api.delete(f"jobs/{own}").json()["state"] for own in reversed(jobs)} == {"cancelled"}
        with pytest.raises(BrokenPipeError):
            writer.write(b"nobody is reading")
    assert set(server.folder.glob("inforce-work/runs/*")) == kept
    server.api.delete(f"uploads/{id}")


def test_saving_writes_the_files_that_draft_writes(server, tmp_path, monkeypatch):
    text = server.draft("SAME")
    assert not (server.folder / "drafts" / "SAME.yaml").exists()
    saved = server.api.put("drafts/SAME", json={"text": text, "revision": None}).json()
    assert saved["written"] == ["drafts/SAME.yaml", "amendments/SAME.yaml"]
    monkeypatch.chdir(tariff_in(tmp_path))
    inforce("draft", "SAME", "energy-charge", "--on", "2027-07-01")
    serial, draft = re.search("# Serial: .*", text)[0], Path("drafts/SAME.yaml")
    draft.write_text(re.sub("# Serial: .*", serial, draft.read_text()).replace("0.08", "0.09"))
    assert inforce("draft", "SAME").code == 0
    for name in (*saved["written"], ".schemas/draft.json"):
        assert (server.folder / name).read_bytes() == Path(name).read_bytes()
        (server.folder / name).unlink()


def test_of_two_edits_at_once_one_is_refused(server):
    text, path = server.draft("TWO"), server.folder / "drafts" / "TWO.yaml"
    revision = None
    for edits in (["0.11", "0.12"], ["0.13", "0.14"]):
        bodies = [{"text": text.replace("0.09", own), "revision": revision} for own in edits]
        with ThreadPoolExecutor(2) as pool:
            answers = list(pool.map(lambda body: server.api.put("drafts/TWO", json=body), bodies))
        assert sorted(own.status_code for own in answers) == [200, 409]
        won = [own.status_code for own in answers].index(200)
        assert path.read_text() == bodies[won]["text"]
        assert edits[won] in (server.folder / "amendments" / "TWO.yaml").read_text()
        revision = answers[won].json()["revision"]
    path.write_text(by_hand := f"{text}# A note.\n")
    answer = server.api.put("drafts/TWO", json={"text": text, "revision": revision})
    assert refusal(answer) == (409, "this draft has changed on disk, so nothing was saved")
    assert path.read_text() == by_hand
    path.unlink()
    (server.folder / "amendments" / "TWO.yaml").unlink()


# Loaded by the server's workers. It kills the server and the worker just before a file is renamed into place.
KILLER = """
import os, signal, sys
def kill(event, arguments):
    if event == "os.rename" and os.path.exists("kill") and str(arguments[1]).endswith(open("kill").read()):
        os.kill(os.getppid(), signal.SIGKILL)
        os.kill(os.getpid(), signal.SIGKILL)
if "inforce.server.worker" in sys.orig_argv:
    sys.addaudithook(kill)
"""


@pytest.mark.parametrize("at", ["drafts", "amendments"])
def test_kill_during_a_save_leaves_whole_files(tmp_path, monkeypatch, at):
    (tmp_path / "sitecustomize.py").write_text(KILLER)
    paths = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    monkeypatch.chdir(folder := tariff_in(tmp_path))
    with serving(folder, environment={"PYTHONPATH": paths}) as server:
        old = server.draft("KILL")
        revision = server.api.put("drafts/KILL", json={"text": old, "revision": None}).json()["revision"]
        new, amendment = old.replace("0.09", "0.11"), Path("amendments/KILL.yaml").read_text()
        Path("kill").write_text(f"{at}/KILL.yaml")
        workers = server.workers()
        with pytest.raises(httpx.TransportError):
            server.api.put("drafts/KILL", json={"text": new, "revision": revision})
        assert server.process.wait() == -signal.SIGKILL
    assert all(own.status() == "zombie" for own in psutil.wait_procs(workers, timeout=3)[1])
    assert Path("drafts/KILL.yaml").read_text() == (old if at == "drafts" else new)
    assert Path("amendments/KILL.yaml").read_text() == amendment
    checked = inforce("check")
    assert (checked.code, "latest edits of the draft KILL are left out" in checked.err) == (0, at == "amendments")


def test_read_only_writes_nothing_and_still_works_things_out(tmp_path):
    folder = tariff_in(tmp_path)
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    with serving(folder, "--read-only", environment={"INFORCE_CACHE_DIR": str(tmp_path / "cache")}) as server:
        draft = {"id": "NEW", "text": server.draft("NEW")}
        answers = [
            server.api.put("drafts/NEW", json={"text": draft["text"], "revision": None}),
            server.api.post("drafts/NEW/provisions", json={"provisions": ["s.2"], "revision": "x"}),
            server.api.post("settle", json={**JUNE, "keep": True}),
            *(server.api.post(path) for path in ("uploads", "runs/x/archive", "runs/x/statements")),
            server.api.put("uploads/x/files/a.csv", content=b"x"),
            *(server.api.delete(path) for path in ("uploads/x", "uploads/x/files/a.csv", "runs/x")),
        ]
        assert set(map(refusal, answers)) == {(403, "this server writes nothing")}
        assert server.result("settle", **JUNE)["run"] is None
        job = server.job("proposal", draft=draft, amendment="NEW")
        assert (
            "word/document.xml"
            in zipfile.ZipFile(io.BytesIO(server.api.get(f"jobs/{job['id']}/file").content)).namelist()
        )
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before


def test_its_own_folder_is_private(server):
    assert stat.S_IMODE((server.folder / "inforce-work").stat().st_mode) == 0o700


def test_bad_flags_are_refused_before_it_starts(tmp_path, monkeypatch):
    monkeypatch.chdir(tariff_in(tmp_path))
    # The command sets this, and it must not outlast the test.
    monkeypatch.setenv("INFORCE_NO_CACHE", "1")
    assert "would be read as a part of ." in inforce("serve", ".").err
    assert "there is no such file or folder" in inforce("serve", "absent").err
    assert "is not an origin" in inforce("serve", "--origin", "*").err
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "cannot be used" in inforce("serve", "--port", taken.getsockname()[1]).err
    monkeypatch.setenv("INFORCE_TOKEN", "short")
    assert "cannot be the token" in inforce("serve").err
