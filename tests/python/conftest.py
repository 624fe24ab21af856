import os
import subprocess
import sys
from pathlib import Path

import pytest

TOP = Path(__file__).parents[2]
EXAMPLES = TOP / "examples" / "python"
sys.path.insert(0, str(EXAMPLES))


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(*arguments, status=0):
    """Runs the package's `amoebot` command, and gives what it printed."""
    program = Path(sys.executable).with_name("amoebot")
    done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, timeout=120)
    assert done.returncode == status, done.stderr
    return done.stdout + done.stderr if status else done.stdout


def rust(name):
    """The binary, or an example, that `cargo test --release --workspace` has built."""
    built = Path(os.environ.get("CARGO_TARGET_DIR", TOP / "target")) / "release"
    return built / name if name == "amoebot" else built / "examples" / name


def counts(run):
    return run.outcome, run.stages, run.rounds, run.moves, run.messages, run.work
