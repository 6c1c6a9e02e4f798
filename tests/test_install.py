"""The wheel must carry everything that the package reads when it runs."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

from helpers import ROOT


def test_demo_runs_from_a_wheel_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "installed")
    program = "import inforce.cli as cli; print(cli.__file__); cli.main(['demo'])"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "installed")}
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(str(tmp_path / "installed"))
    assert "(bundled)" in done.stdout
    assert (tmp_path / "inforce-demo" / "data" / "meter.csv").is_file()
    for path in (*ROOT.glob("engine/inforce/server/static/*"), *ROOT.glob("engine/inforce/server/templates/*")):
        assert (tmp_path / "installed" / path.relative_to(ROOT / "engine")).is_file()
    for path in filter(Path.is_file, ROOT.glob("examples/*/*/**/*")):
        assert (tmp_path / "installed" / "inforce" / "bundled" / path.relative_to(ROOT)).is_file()
