"""Writes a generated case as a folder: `PYTHONPATH=tests python -m laws SEED FOLDER`."""

import sys
from pathlib import Path

from laws.seeds import generate

if len(sys.argv) != 3 or not sys.argv[1].isdigit():
    sys.exit(__doc__)
case, folder = generate(int(sys.argv[1])), Path(sys.argv[2])
if folder.exists():
    sys.exit(f"{folder} exists already. Name a new folder.")
case.write(folder)
print(f"cd {folder} && inforce settle data --period {case.span}", *(f"--only {name}" for name in case.names))
