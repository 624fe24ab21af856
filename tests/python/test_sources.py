"""Protocols in files, and sweeps that know a protocol by its source."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import urllib.request
from pathlib import Path

import pytest
from conftest import EXAMPLES, command, rust
from voter import Voter

import amoebot

COUNTING = """\
import amoebot
{}

class Counting(amoebot.SequentialProtocol):
    def initial(self):
        return 0

    def activate(self, me):
        me.set_state(min(me.state() + 1, limit()))
"""


def write(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text)


def counting(limit):
    return COUNTING.format(f"def limit(): return {limit}")


def work(*arguments):
    return json.loads(command("run", "--json", "--n=4", *arguments))["work"]


def rows(folder):
    return amoebot.open(folder).runs.drop("seconds")


def test_the_command_runs_a_file_as_the_function_runs_its_class():
    row = json.loads(command("run", "--protocol", EXAMPLES / "voter.py", "--set", "p=0.3", "--n", 30, "--json"))
    assert row["stages"] == amoebot.run(Voter(p=0.3), n=30).stages and row["p"] == 0.3
    assert json.loads(command(*shlex.split(row["command"])[1:], "--json"))["stages"] == row["stages"]


@pytest.mark.parametrize(
    "saved", [lambda it: it.replace("\n", "\r\n"), lambda it: "\ufeff" + it, lambda it: it.rstrip()]
)
def test_a_file_may_be_saved_as_editors_do(saved):
    Path("my protocol.py").write_bytes(saved(counting(3)).encode())
    assert amoebot.run("my protocol.py", n=4).work == 12


@pytest.mark.parametrize(
    ("text", "value", "message"),
    [
        (None, "mine.py", "cannot read mine.py: No such file"),
        ("x = 1", "mine.py", "mine.py defines no protocol"),
        ("def (", "mine.py", "SyntaxError"),
        ("\n1 / 0", "mine.py", 'mine.py", line 2'),
        ("raise SystemExit(3)", "mine.py", "SystemExit"),
        ("import amoebot\nclass A(amoebot.SequentialProtocol): pass", "mine.py", "abstract"),
        (counting(1) + "class More(Counting): pass", "mine.py", "The choices are mine.py:Counting, mine.py:More"),
        (counting(1), "mine.py:Less", "mine.py has no protocol `Less`"),
    ],
)
def test_a_bad_file_is_bad_input(text, value, message):
    if text is not None:
        write("mine.py", text)
    assert message in command("run", "--protocol", value, status=2)


def test_a_failure_shows_its_traceback_and_impurity_is_an_error():
    write("mine.py", counting("1 // 0"))
    said = command("run", "--protocol", "mine.py", "--scheduler", "round-robin", status=1)
    assert "particle 0, stage 1: ZeroDivisionError" in said and 'mine.py", line 2, in limit' in said
    write("mine.py", counting("__import__('random').randrange(2)"))
    write("spec.toml", 'protocol = "mine.py"')
    for arguments in (["run", "--protocol=mine.py"], ["sweep", "spec.toml", "--out=out"]):
        assert command(*arguments, status=2).startswith("error: the protocol is not pure")


def test_the_file_is_not_overwritten_and_the_binary_points_to_the_package():
    write("mine.py", counting(1))
    assert "would be overwritten" in command("run", "--protocol=mine.py", "--final=mine.py", status=2)
    said = subprocess.run([rust("amoebot"), "run", "--protocol=mine.py"], capture_output=True, text=True)
    assert said.returncode == 2 and "the `amoebot` command of the Python package" in said.stderr


def test_an_edit_is_noticed_at_once_also_in_a_file_that_it_imports():
    write("project/mine.py", COUNTING.format("from helping import limit"))
    for limit in 2, 3:
        write("project/helping.py", f"def limit(): return {limit}")
        os.utime("project/helping.py", (0, 0))
        assert amoebot.run("project/mine.py", n=4).work == 4 * limit


def test_an_edited_file_outdates_its_rows_and_the_folder_keeps_both_sources():
    write("project/spec.toml", 'protocol = ["mine.py:Counting", "erosion"]\nn = 4\nrepeats = 3')
    sweep = ["sweep", "project/spec.toml", "--out", "out", "--no-report"]
    write("project/mine.py", counting(2))
    assert "6 new, 0 kept" in command(*sweep) and "0 new, 6 kept" in command(*sweep)
    write("project/mine.py", counting(3))
    assert "3 of mine.py:Counting (its source, or that of its scheduler, has been edited)" in command(*sweep, status=2)
    assert "3 new, 3 kept" in command(*sweep, "--redo-outdated")

    shutil.rmtree("project")
    new, old = (rows(it).filter(protocol="erosion").height for it in ("out", "out/outdated-1"))
    assert (new, old) == (3, 0)
    mine = [rows(it).sort("protocol", "repeat").tail(3) for it in ("out", "out/outdated-1")]
    assert mine[0]["seed"].to_list() == mine[1]["seed"].to_list()
    for table, expected in zip(mine, (12, 8), strict=True):
        assert table["work"][0] == expected == work(f"--protocol={table['protocol'][0]}")


def defined(text):
    """A class as a notebook's cell defines it."""
    cell = {"__name__": "__main__"}
    exec(text, cell)
    return cell["Counting"]


@pytest.mark.parametrize(
    "definition",
    [
        "def limit(): return {}",
        "LIMIT = {}\ndef limit(): return LIMIT",
        "LIMITS = {{'a': [{}]}}\ndef limit(): return LIMITS['a'][0]",
        "limit = (lambda x: lambda: x)({})",
        "def limit(x={}): return x",
        "import functools\n@functools.cache\ndef limit(): return {}",
        "import functools\nlimit = functools.partial(int, {})",
        "import enum\nclass E(enum.Enum): A = {}\ndef limit(): return E.A.value",
        "import dataclasses\n@dataclasses.dataclass\nclass D:\n x: int = {}\ndef limit(): return D().x",
        "import logging\nLOG = logging.getLogger('mine')\ndef limit(): return LOG.debug('asked') or {}",
        "import fractions\nF = fractions.Fraction({})\ndef limit(): return int(F)",
        "class C:\n def __init__(self): self.x = {}\nc = C()\ndef limit(): return c.x",
        "import numpy\nA = numpy.array([{}])\ndef limit(): return int(A[0])",
        "class C:\n @staticmethod\n def f(): return {}\ndef limit(): return C.f()",
    ],
)
def test_an_object_is_known_by_all_that_its_code_refers_to(definition):
    def sweep(text, **more):
        spec = {"protocol": defined(COUNTING.format(text)), "n": 4}
        return amoebot.sweep(spec, "out", report=False, **more).runs["work"].to_list()

    assert sweep(definition.format(2)) == sweep("\n# moved down\n" + definition.format(2)) == [8]
    with pytest.raises(amoebot.InputError, match=r"1 of Counting .*edited") as caught:
        sweep(definition.format(3))
    assert caught.value.kind == "Outdated" and sweep(definition.format(3), redo_outdated=True) == [12]


def test_an_object_is_the_same_in_another_process():
    program = (
        f"import sys; sys.path.insert(0, {str(EXAMPLES)!r}); import amoebot, hexagon, compression\n"
        "amoebot.sweep({'protocol': [hexagon.Hexagon, compression.Compression], 'n': 4}, 'out', report=False)"
    )
    for seed in "12":
        subprocess.run([sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": seed}, check=True)
    assert len(rows("out")) == 2


def test_an_edited_scheduler_outdates_its_rows_alone():
    source = (EXAMPLES / "farthest.py").read_text()
    spec = {"protocol": "erosion", "n": 7, "scheduler": ["uniform", "far.py"]}
    write("far.py", source)
    amoebot.sweep(spec, "out", report=False)
    write("far.py", source.replace("[-1:]", "[:1]"))
    with pytest.raises(amoebot.InputError, match="\n  1 of erosion"):
        amoebot.sweep(spec, "out", report=False)


def test_shards_and_the_script_for_slurm_give_the_rows_of_one_sweep():
    shutil.copy(EXAMPLES / "voter.py", ".")
    shutil.copy(EXAMPLES / "farthest.py", ".")
    # Under this scheduler a particle can change its mind for ever.
    write(
        "spec.toml",
        'protocol = "voter.py"\nscheduler = ["uniform", "farthest.py"]\nn = 5\nrepeats = 4\nmax_stages = 200',
    )
    command("sweep", "spec.toml", "--out=whole", "--no-report")
    for shard in 0, 1:
        amoebot.sweep("spec.toml", f"part{shard}", shard=(shard, 2))
    amoebot.merge(["part0", "part1"], "merged")
    assert rows("merged").equals(rows("whole")) and len(rows("whole")) == 8
    assert sorted(path.name for path in Path("merged").glob("inputs/*/*")) == ["farthest.py", "voter.py"]
    script = command("sweep", "spec.toml", "--out=out", "--slurm=2", "--print-script")
    assert f"{Path(sys.executable).parent}/python" in script and " -m amoebot sweep " in script


def test_a_report_runs_no_code_of_a_folder_that_it_is_given():
    write("mine.py", counting(2) + "open('ran', 'w').close()")
    write("spec.toml", 'protocol = "mine.py"\nn = 7')
    command("sweep", "spec.toml", "--out=out")
    with_picture = Path("out/report.html").read_text()
    Path("ran").unlink()
    command("report", "out")
    assert not Path("ran").exists()
    assert Path("out/report.html").read_text().count("<img") == 0 < with_picture.count("<img")


def test_saving_the_file_restarts_the_view_and_a_fault_in_it_is_shown():
    write("mine.py", counting(2))
    arguments = [sys.executable, "-m", "amoebot", "watch", "--protocol=mine.py", "--n=4", "--no-open"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as view:
        address = view.stdout.readline().strip()

        def post(path, **body):
            browser = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with browser.open(address.replace("/?", f"/{path}?"), json.dumps(body).encode()) as answer:
                return answer.read()

        def first_frame_with(test):
            revision = 0
            for _ in range(100):
                if frame := post("frame", revision=revision):
                    news = json.loads(frame[4 : 4 + int.from_bytes(frame[:4], "little")])
                    revision = news["revision"]
                    if test(news):
                        return news
            pytest.fail("no such frame came")

        def save(text):
            write("saving", text)
            os.replace("saving", "mine.py")

        try:
            post("command", do="go")
            assert first_frame_with(lambda news: news["outcome"])["counters"]["work"] == 8
            save("def (")
            assert "SyntaxError" in first_frame_with(lambda news: news["trouble"])["trouble"]
            save(counting(30))
            first_frame_with(lambda news: not news["trouble"])
            post("command", do="go")
            assert first_frame_with(lambda news: news["outcome"])["counters"]["work"] == 120
        finally:
            view.terminate()
