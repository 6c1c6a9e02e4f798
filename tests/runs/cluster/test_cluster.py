"""Runs on a real cluster of two worker processes, set beside the same runs in one process."""

import os
import shutil
import signal
import socket
import sys
from collections import Counter
from pathlib import Path

import books
import pytest
from books import ENERGY, amendment, book, daily_meter, provision, rate, variable
from distributed import Client, LocalCluster, WorkerPlugin
from evaluating import frame, per, rulebook, tables
from helpers import DEMO_DATA, inforce, write_files
from runs.test_ranges_in_runs import FILES as CONTRACTS
from span_book import with_spans

from inforce import Rulebook
from inforce.execute import executor
from inforce.formula.printer import to_text
from inforce.runs.cluster import connection
from inforce.tables.parse import SheetParser

# The scheduler serves its health pages even with no dashboard, so those too are kept to loopback.
SCHEDULER = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": SCHEDULER}
METER = "date,hour,participant,point,injected,withdrawn\n"
ACCOUNT = ["--period", "2012-09..2012-10", "--only", "account_balance"]


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **LOOPBACK) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def spread(client):
    client.wait_for_workers(2, timeout=60)
    return ["--cluster", client.scheduler.address]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def settled_alike(folder, spread, *arguments):
    serial = inforce("settle", *arguments, "--format", "json", "--out", folder / "serial")
    other = inforce("settle", *arguments, "--format", "json", "--out", folder / "spread", *spread)
    assert (serial.code, other.code) == (0, 0), serial.err + other.err
    assert other.out == serial.out
    assert contents(folder / "spread") == contents(folder / "serial")
    return serial


def withdrawals(folder, months, names="AAAAAA"):
    files = {
        f"meter/{month}.csv": f"{METER}{month}-01,1,{name},P1,0,3\n{month}-02,1,B,P2,0,{number}\n"
        for number, (month, name) in enumerate(zip(months, names, strict=False), 1)
    }
    return write_files(folder, files)


@pytest.mark.parametrize(
    "flags",
    [
        ["--period", "2012-09-30..2012-10-01", "--only", "NEMSC"],
        ["--period", "2021-04..2021-05", "--only", "TRCAC"],
        ["--period", "2025-05..2025-06", "--only", "account_balance,TR_reimbursement"],
    ],
    ids=["dated", "windowed", "carried"],
)
def test_run_folders_are_identical(tmp_path, spread, flags):
    settled_alike(tmp_path, spread, DEMO_DATA, *flags)


def test_the_workers_read_through_a_mapping(tmp_path, spread):
    columns = "{Day: date, H*: {is: price, across: hour, unit: cent/kWh}}"
    mapping = f"format: 1\nfiles:\n- {{file: sent.csv, table: prices, constants: {{zone: ON}}, columns: {columns}}}\n"
    write_files(tmp_path, {"data/sent.csv": "Day;H1\n31/05/2019;2,5\n01/06/2019;3,125\n", "map.yaml": mapping})
    flags = "--period", "2019-05..2019-06", "--only", "HOEP", "--mapping", tmp_path / "map.yaml"
    settled_alike(tmp_path, spread, tmp_path / "data", *flags)
    rows = [own.split(",")[:3] for own in (tmp_path / "spread" / "HOEP.csv").read_text().splitlines()[1:]]
    assert [(day, float(value)) for day, _, value in rows] == [("2019-05-31", 25), ("2019-06-01", 31.25)]


def test_a_check_that_warns_does_so_alike(tmp_path, spread):
    prices = "date,hour,zone,price\n2019-05-31,24,ON,999999\n2019-06-01,1,ON,-999999\n"
    data = write_files(tmp_path / "data", {"prices.csv": prices})
    done = settled_alike(tmp_path, spread, data, "--period", "2019-05..2019-06", "--only", "HOEP")
    assert done.out.count("beyond the maximum market clearing price") == 2


def test_the_fold_takes_rent_payouts_and_recovery_from_the_workers(spread, monkeypatch):
    here = []

    def noting(function):
        return lambda own, step, *rest: (
            here.append(to_text(step.source) if step.source else "") or function(own, step, *rest)
        )

    for name in ("aggregate", "in_order"):
        monkeypatch.setattr(executor, name, noting(getattr(executor, name)))

    sums = {"congestion_rent", "TRSC", "recovery_share", "AQEW"}

    def heavy(*flags):
        here.clear()
        assert inforce("settle", DEMO_DATA, "--period", "2025-05", "--only", "account_balance", *flags).code == 0
        return {name for name in sums if any(name in call for call in here)}

    assert heavy() == sums
    assert heavy(*spread) == set()


def test_a_worker_dies_while_it_holds_a_period(tmp_path, client, spread):
    grave = tmp_path / "grave"

    class Dying(WorkerPlugin):
        def transition(self, key, start, finish, **_):
            if finish == "executing" and key.startswith("inforce-2012-10") and not grave.exists():
                grave.write_text(str(os.getpid()))
                os.kill(os.getpid(), signal.SIGKILL)

    before = set(client.run(os.getpid).values())
    client.register_plugin(Dying(), name="dying")
    try:
        settled_alike(tmp_path, spread, DEMO_DATA, *ACCOUNT)
    finally:
        client.wait_for_workers(2, timeout=60)
        client.unregister_worker_plugin("dying")
    assert before - set(client.run(os.getpid).values()) == {int(grave.read_text())}


def test_impact_is_identical(spread):
    flags = ["--period", "2012-09..2012-10", "--only", "NEMSC,account_balance", "--without", "MR-00393"]
    serial = inforce("impact", DEMO_DATA, *flags, "--format", "json")
    assert serial.code == 0
    assert "no-rows" in serial.err
    other = inforce("impact", DEMO_DATA, *flags, "--format", "json", *spread)
    assert (other.code, other.out) == (0, serial.out)


def test_frames_are_sent_from_python(spread):
    book = rulebook({"x": per("shop period", "sales.n / 3", output="amount")})
    data = tables(sales="2021-01 a 1, 2021-02 a 3") | {"pots": frame("period n", [])}
    serial, other = (book.settle(data, "2021-01..2021-02", cluster=address) for address in (None, spread[1]))
    assert other.results["x"].rows() == serial.results["x"].rows()
    assert other.summary() == serial.summary()


def test_an_id_spelt_otherwise_in_a_later_period_is_still_noticed(tmp_path, spread, monkeypatch):
    withdrawals(tmp_path / "data", ["2012-01", "2012-02"], "Aa")
    monkeypatch.chdir(tmp_path)
    run = settled_alike(tmp_path, spread, "data", "--period", "2012-01..2012-02", "--only", "monthly_withdrawals")
    assert "are taken as different ids" in run.err


@pytest.mark.parametrize("command", [["settle"], ["impact", "--without", "MR-00393"]], ids=["settle", "impact"])
def test_the_faults_of_all_tables_come_back_as_in_one_process(tmp_path, spread, command):
    data = shutil.copytree(DEMO_DATA, tmp_path / "data")
    for name, row in {"meter": "2012-10-02,1,ALDER,WINDFARM,much,0", "prices": "2012-10-02,1,ON,dear"}.items():
        (data / f"{name}.csv").write_text(f"{(data / f'{name}.csv').read_text()}{row}\n")
    arguments = [*command, data, "--period", "2012-09..2012-10", "--only", "NEMSC"]
    serial, other = inforce(*arguments), inforce(*arguments, *spread)
    assert (serial.code, other.code) == (1, 1)
    assert "much" in serial.err
    assert "dear" in serial.err
    assert other.err[other.err.index("error[") :] == serial.err[serial.err.index("error[") :]


@pytest.mark.skipif(sys.platform != "linux", reason="needs a path that leads each process to its own folder")
@pytest.mark.parametrize(
    ("names", "code", "said"), [("A", 0, ""), ("Z", 1, "sees another file"), ("", 1, "cannot read this file")]
)
def test_workers_must_see_the_same_files(tmp_path, client, spread, monkeypatch, names, code, said):
    ours, theirs = withdrawals(tmp_path / "ours", ["2012-01"]), withdrawals(tmp_path, ["2012-01"], names)
    os.utime(ours / "meter/2012-01.csv", (0, 0))
    before = Path.cwd()
    monkeypatch.chdir(ours)
    client.run(os.chdir, theirs)
    try:
        run = inforce("settle", "/proc/self/cwd", "--period", "2012-01", "--only", "monthly_withdrawals", *spread)
    finally:
        client.run(os.chdir, before)
    assert run.code == code
    assert said in run.err


def test_workers_must_have_the_same_version(tmp_path, client, spread):
    write_files(tmp_path, {"inforce-9.9.dist-info/METADATA": "Metadata-Version: 2.1\nName: inforce\nVersion: 9.9\n"})
    client.run(lambda: sys.path.insert(0, str(tmp_path)))
    try:
        run = inforce("settle", DEMO_DATA, *ACCOUNT, *spread)
    finally:
        client.run(lambda: sys.path.remove(str(tmp_path)))
    assert run.code == 1
    assert "a worker of the cluster has inforce 9.9" in run.err


def test_an_address_where_nothing_answers(monkeypatch):
    monkeypatch.setattr(connection, "PATIENCE", 0.5)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        run = inforce("settle", DEMO_DATA, *ACCOUNT, "--cluster", f"tcp://127.0.0.1:{held.getsockname()[1]}")
    assert run.code == 1
    assert "no Dask scheduler answers" in run.err


def test_a_cluster_with_no_workers(monkeypatch):
    monkeypatch.setattr(connection, "PATIENCE", 2)
    with LocalCluster(n_workers=0, **LOOPBACK) as empty:
        run = inforce("settle", DEMO_DATA, *ACCOUNT, "--cluster", empty.scheduler_address)
    assert run.code == 1
    assert "the cluster has no workers" in run.err


def test_the_extra_is_not_installed(spread, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    run = inforce("settle", DEMO_DATA, *ACCOUNT, *spread)
    assert run.code == 2
    assert ".[cluster]" in run.err


@pytest.mark.parametrize("year", [2012, 2022], ids=["before MR-00443", "after it"])
def test_a_window_of_six_months_reads_each_once(tmp_path, monkeypatch, year):
    months = [f"{year}-0{month}" for month in range(1, 7)]
    window = f"{months[0]},{months[-1]}"
    headings = "period,amount,volumes_from,volumes_to,charges_from,charges_to"
    charges = "".join(f"{month},B,650,10\n" for month in months)
    files = {"disbursements.csv": f"{headings}\n{months[-1]},600,{window},{window}\n"}
    if year > 2021:
        files["transmission_charges.csv"] = f"period,participant,charge_type,amount\n{charges}"
        files["points.csv"] = "point,kind,zone\nP1,dispatchable,ON\nP2,dispatchable,ON\n"
    data = write_files(withdrawals(tmp_path, months), files)
    parses, parse = Counter(), SheetParser.parse

    def counting(parser, *arguments):
        parses[parser.sheet.input.name] += 1
        return parse(parser, *arguments)

    monkeypatch.setattr(SheetParser, "parse", counting)
    # Every month counts as too large to keep, as a real one is.
    monkeypatch.setattr("inforce.tables.data._SMALL", 0)
    assert Rulebook().settle(data, months[-1], only="TRCAC").totals == {"TRCAC": 600}
    assert {name: n for name, n in parses.items() if name.startswith("meter/")} == {f"meter/{m}.csv": 1 for m in months}


def test_tables_in_the_rules_reach_the_workers(tmp_path, spread):
    tables = {
        "holidays": {
            "keys": ["date"],
            "covers": "2027-01..2027-02",
            "rows": "date\n2027-01-01\n",
            "assumed": "A guess.",
        }
    }
    daily = books.variable("if(listed(holidays), 0, rate * meter.energy)", ["site", "date"], output="amount")
    more = books.amendment("H", "2027-02-01", {"table": "holidays", "add_rows": "date\n2027-02-15\n"})
    rules = books.book(
        tmp_path, more, provisions=[books.provision("p", {"charge": daily})], tables=books.MANIFEST["tables"] | tables
    )
    data = books.daily_meter(tmp_path)
    run = rules.settle(data, "2027-01..2027-02", cluster=spread[1])
    assert run.totals["charge"] == 30 + 27
    assert "A guess." in books.refusal(rules.settle, data, "2027-01..2027-02", cluster=spread[1], strict=True)
    assert "covers only" in books.refusal(rules.settle, data, "2027-02..2027-03", cluster=spread[1])


def test_weeks_on_a_local_clock(tmp_path, spread):
    weekly = provision(
        "bill", {"bill": variable("sum(charge, over = date)", ["site", "period"], output="amount")}, "s.2"
    )
    calendar = {"interval_minutes": "60", "zone": "Europe/London", "period": {"week": "sunday"}}
    book(tmp_path, amendment("RISE", "2027-11-03", rate(3)), provisions=[ENERGY, weekly], calendar=calendar)
    data = daily_meter(tmp_path, "2027-10-24", 21)
    settled_alike(tmp_path, spread, data, "--period", "2027-10-24..2027-11-13", "--rulebook", tmp_path)
    lines = (tmp_path / "spread" / "bill.csv").read_text().splitlines()[1:]
    assert [line.split(",")[1:3] for line in lines] == [["2027-10-24", "7"], ["2027-10-31", "15"], ["2027-11-07", "21"]]


def test_ranges_and_latest_values_are_read_alike(tmp_path, spread, monkeypatch):
    monkeypatch.chdir(write_files(tmp_path, CONTRACTS))
    assert "633" in settled_alike(tmp_path, spread, tmp_path / "data", "--period", "2023-02..2023-04").out


def test_spans_and_daily_balances_settle_alike(tmp_path, spread):
    _, data = with_spans(tmp_path)
    settled_alike(tmp_path, spread, data, "--period", "2027-01..2027-03", "--rulebook", tmp_path)
    assert ",190," in (tmp_path / "spread" / "owed.csv").read_text()


def test_a_share_that_a_worker_estimated_is_still_exact_at_a_tie(spread):
    shares = "round(sum(daily.n / sum(daily.n, over = shop) * 0.015, over = date), 0.01)"
    rules = rulebook({"x": per("shop period", f"previous(x) + {shares}", stated_in="position.n")})
    days = ",".join(f"2021-0{month}-01 {row}" for month in (2, 3) for row in ("A 1", "B 2"))
    data = tables(daily=days, position="2021-01 A 0, 2021-01 B 0")
    run = rules.settle(data, "2021-02..2021-03", only="x", cluster=spread[1])
    assert [str(value) for value in run.results["x"]["value"]] == ["0.01", "0.01", "0.02", "0.02"]
