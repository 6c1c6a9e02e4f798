"""Starts `inforce serve` on a copy of the network tariff, on a free port of this computer, for a test to talk to."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import httpx
import psutil
from helpers import TARIFF

DEMO = TARIFF / "rules" / "demo-data"


class Server:
    def __init__(self, folder, process, link):
        self.folder, self.process, self.link = folder, process, link
        self.origin, self.token = link.split("/?token=")
        headers = {"Authorization": f"Bearer {self.token}"}
        self.api = httpx.Client(base_url=f"{self.origin}/api/v1", headers=headers, timeout=120, trust_env=False)

    def job(self, path, **body):
        """The job, once it has ended."""
        answer = self.api.post(path, params={"wait": 60}, json=body)
        assert answer.status_code == 202, answer.text
        return answer.json()

    def result(self, path, **body):
        job = self.job(path, **body)
        assert job["state"] == "done", job
        return job["result"]

    def upload(self, files):
        id = self.api.post("uploads").json()["id"]
        for name, content in files.items():
            self.api.put(f"uploads/{id}/files/{name}", content=content).raise_for_status()
        return id

    def draft(self, id):
        """The text of a new draft that raises the first rate."""
        asked = {"id": id, "on": "2027-07-01", "provisions": ["energy-charge"]}
        return self.api.post("drafts/start", json=asked).json()["text"].replace("0.08", "0.09")

    def workers(self):
        return psutil.Process(self.process.pid).children()


def tariff_in(folder):
    return shutil.copytree(TARIFF, folder / "tariff")


def demo_files():
    return {path.name: path.read_bytes() for path in DEMO.glob("*.csv")}


@contextmanager
def serving(folder, *flags, environment=None):
    command = [sys.executable, "-m", "inforce", "serve", "--port", "0", *map(str, flags)]
    environment = os.environ | (environment or {})
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            link = next(found[0] for line in process.stdout if (found := re.search(r"http://127\.0\.0\.1:\S+", line)))
            server = Server(folder, process, link)
            with server.api:
                yield server
        finally:
            process.terminate()


def refusal(answer):
    return answer.status_code, answer.json()["diagnostics"][0]["message"]
