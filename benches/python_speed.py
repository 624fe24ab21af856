"""Protocols in Python beside their built-in twins, with the learning included.

python benches/python_speed.py [TRIALS]
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import amoebot

EXAMPLES = Path(__file__).parents[1] / "examples" / "python"


def compression(start: str, protocol: str, _: Path) -> None:
    amoebot.run(protocol, n=1000, start=start, stages=10**8, progress=False)


def hexagon(start: str, protocol: str, out: Path) -> None:
    spec = {"protocol": protocol, "n": 3000, "start": start, "repeats": 20}
    amoebot.sweep(spec, out, threads=1, report=False, progress=False)


def seconds(job: Callable[[str, Path], None], protocol: str) -> float:
    """Each call of the package learns its table anew."""
    with tempfile.TemporaryDirectory() as out:
        began = time.perf_counter()
        job(protocol, Path(out))
        return time.perf_counter() - began


def from_an_edit(protocol: str, _: Path) -> None:
    """A new process, which has to read the file and to learn."""
    command = [sys.executable, "-m", "amoebot", "run", "--protocol", protocol, "--n", "100"]
    subprocess.run(command, check=True, capture_output=True)


def main(trials: int) -> None:
    for work, start in (compression, "blob"), (compression, "line"), (hexagon, "porous"):
        name, job = work.__name__, partial(work, start)
        pairs = [(seconds(job, str(EXAMPLES / f"{name}.py")), seconds(job, name)) for _ in range(trials)]
        python, built_in = (median(times) for times in zip(*pairs, strict=True))
        ratios = [mine / theirs for mine, theirs in pairs]
        spread = f"{min(ratios):.1f} to {max(ratios):.1f}"
        times = f"{python:.2f} s in Python, {built_in:.2f} s built in"
        print(f"{name} from {start}: {times}: {median(ratios):.1f} times ({spread})")
    for name in "bloom", "voter", "hexagon", "compression":
        print(
            f"{name}, from an edit to a result at n = 100: {seconds(from_an_edit, str(EXAMPLES / f'{name}.py')):.2f} s"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 5)
