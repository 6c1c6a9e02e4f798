"""Connects to a Dask cluster, submits tasks, and reports lost workers, lost connections and version mismatches."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.metadata import version
from time import monotonic, sleep
from typing import Any
from uuid import uuid4

from inforce.calendar import Cycle
from inforce.diagnostics import InforceError, Place, counted, misuse, refusal

# Seconds to wait for the scheduler to answer or a first worker to join, and for one to come back after all are lost.
PATIENCE, PATIENCE_MIDWAY = 5.0, 60.0
# Frames travel in Polars' own form, which is not stable between its versions. tzdata says when clocks change.
_MUST_MATCH = ("inforce", "polars", "tzdata")


@contextmanager
def connected(address: str, periods: Cycle) -> Iterator[Workers]:
    try:
        import distributed
    except ImportError:
        hint = "In inforce's source folder, run: pip install '.[cluster]'"
        raise misuse("a cluster needs Dask, which is not installed", hint) from None
    # Made in two steps, because one that fails to start must be closed too, or it holds up the program's exit.
    client = distributed.Client.__new__(distributed.Client)
    # It logs a traceback for each fault that is reported here in plain words.
    log = logging.getLogger("distributed.client")
    disabled, log.disabled = log.disabled, True
    try:
        _start(client, address)
        yield Workers(client, Place(address), periods)
    finally:
        # This also cancels whatever is left.
        with suppress(OSError, AttributeError):
            client.close()
        log.disabled = disabled


def _start(client: Any, address: str) -> None:
    hint = "Give the address of a running Dask scheduler, such as tcp://scheduler:8786."
    if not address.strip():
        raise misuse("the cluster's address is empty", hint)
    try:
        with warnings.catch_warnings(action="ignore"):
            client.__init__(address, timeout=PATIENCE, set_as_default=False)
    except (ValueError, TypeError):
        raise misuse(f"'{address}' is not the address of a cluster", hint) from None
    except (OSError, RuntimeError, AssertionError):
        raise refusal("engine", "no Dask scheduler answers at this address", Place(address), hint) from None


class Workers:
    """The workers of a connected cluster, checked to have this process's versions of the packages that must match."""

    def __init__(self, client: Any, place: Place, periods: Cycle) -> None:
        self._client, self._place, self._periods = client, place, periods
        self._versions = {package: version(package) for package in _MUST_MATCH}
        self._futures: dict[int, Any] = {}
        self._total = 0
        with self._reporting_lost_connection():
            self._wait_for_workers(PATIENCE)
            for package, own in self._versions.items():
                # A function of the standard library, since a worker may have none of ours.
                for worker, theirs in client.run(version, package, on_error="return").items():
                    if theirs != own and not isinstance(theirs, OSError):
                        raise _other_version(package, own, theirs if isinstance(theirs, str) else None, Place(worker))

    def submit(self, work: Callable[[bytes, bytes], bytes], setup: bytes, periods: Mapping[int, bytes]) -> None:
        """Submits one task for each period. Earlier periods have priority, because results are collected in order."""
        run, self._total = uuid4().hex, len(periods)
        with self._reporting_lost_connection(), warnings.catch_warnings(action="ignore"):
            # A task, and not scattered data, so that the scheduler can make it again when a worker dies.
            shared = self._client.submit(bytes, setup, key=f"inforce-setup-{run}")
            for period, own in periods.items():
                key = f"inforce-{self._periods.text(period)}-{run}"
                self._futures[period] = self._client.submit(
                    _run_if_versions_match, self._versions, work, shared, own, key=key, priority=-period
                )

    def result(self, period: int, report: Callable[[str], None]) -> bytes:
        from distributed import KilledWorker

        while True:
            finished = self._total - sum(not future.done() for future in self._futures.values())
            report(f"the cluster has finished {finished:,} of {counted(self._total, 'period')}")
            with self._reporting_lost_connection():
                try:
                    found: bytes = self._futures[period].result(timeout=0.5)
                except TimeoutError:
                    self._wait_for_workers(PATIENCE_MIDWAY)
                    continue
                except KilledWorker:
                    message = f"every worker that took {self._periods.text(period)} died"
                    raise refusal("limit", message, self._place, "Give the workers more memory.") from None
            del self._futures[period]
            return found

    def _wait_for_workers(self, patience: float) -> None:
        deadline = monotonic() + patience
        while not self._client.nthreads():
            if monotonic() > deadline:
                raise refusal("engine", "the cluster has no workers", self._place, "Start some with: dask worker")
            sleep(0.1)

    @contextmanager
    def _reporting_lost_connection(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            lost = isinstance(error, OSError | CancelledError) or self._client.status != "running"
            if not lost or isinstance(error, InforceError):
                raise
            hint = "Run again once the scheduler is back."
            raise refusal("engine", "the connection to the cluster was lost", self._place, hint) from None


def _run_if_versions_match(
    versions: Mapping[str, str], work: Callable[[bytes, bytes], bytes], setup: bytes, own: bytes
) -> bytes:
    """Checks versions again on the worker, which may have joined after the run began."""
    from distributed import get_worker

    for package, wanted in versions.items():
        if version(package) != wanted:
            raise _other_version(package, wanted, version(package), Place(get_worker().address))
    return work(setup, own)


def _other_version(package: str, own: str, theirs: str | None, worker: Place) -> InforceError:
    has = f"has {package} {theirs}" if theirs else f"has no {package}"
    message = f"a worker of the cluster {has}, and this is {package} {own}"
    return refusal("engine", message, worker, "Install the same version on every worker.")
