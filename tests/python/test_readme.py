import re
import subprocess
import sys
from pathlib import Path

from conftest import EXAMPLES

import amoebot


def test_the_readmes_example_makes_its_figure():
    (code,) = re.findall(r"```python\n(.*?)```", (EXAMPLES.parents[1] / "README.md").read_text(), re.DOTALL)
    Path("example.py").write_text(code)
    subprocess.run([sys.executable, "example.py"], check=True)
    runs = amoebot.open("rumour").runs
    assert runs.height == 60 and (runs["work"] == runs["n"] - 1).all()
    assert Path("rounds.pdf").read_bytes().startswith(b"%PDF")
