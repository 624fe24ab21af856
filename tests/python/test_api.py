"""The package's functions, with the built-in protocols."""

import copy
import doctest
import json
import pickle
import shutil
import signal
import subprocess
import sys
import threading
import urllib.request
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from conftest import EXAMPLES, TOP, command, counts
from voter import Voter

import amoebot


def test_a_run_is_that_of_the_command():
    run = amoebot.run(protocol="line-formation", n=100, seed=3, scheduler="uniform", max_stages=1e9)
    row = json.loads(command(*run.command.split()[1:], "--json", "--final=end.csv"))
    assert run.row | {"seconds": 0} == row | {"seconds": 0}
    assert type(run.stages) is int and sum(run.phases().values()) == run.stages == row["stages"]
    assert np.array_equal(run.positions, np.loadtxt("end.csv", int, delimiter=","))
    assert doctest.testmod(amoebot).attempted == 3 and not doctest.testmod(amoebot).failed


def test_a_count_is_exact_and_can_be_shown_however_long_it_is():
    run = amoebot.run(shape="sierpinski", machine="godel", n=6561)
    digits = run.row["stages_exact"]
    assert len(digits) > 4300 and isinstance(run.stages, int)
    assert str(run.stages) == repr(run.stages) == f"{run.stages}" == f"{run.stages:,d}".replace(",", "") == digits
    assert (run.stages % 10**600, run.stages // 10 ** (len(digits) - 600)) == (int(digits[-600:]), int(digits[:600]))
    assert f"{run.stages:.1e}" in repr(run) and pickle.loads(pickle.dumps(run.stages)) == run.stages
    assert amoebot.run(n=243, engine="logarithmic").stages is None


@pytest.mark.parametrize(
    "options",
    [
        {"protocol": "line-formaton"},
        {"protocol": "compression", "set": {"lambda": -1}},
        {"protocol": "hexagon", "scheduler": "synchronous"},
        {"start": "missing.csv"},
        {"n": -1},
        {"n": 2.5},
        {"machine": "turing"},
    ],
)
def test_bad_input_has_the_message_of_the_command(options):
    with pytest.raises(amoebot.Error) as caught:
        amoebot.run(**options)
    flags = [f"--set=lambda={it['lambda']}" if key == "set" else f"--{key}={it}" for key, it in options.items()]
    message = str(caught.value).removeprefix(f"{next(iter(options))}: ")
    assert message in command("run", *flags, status=2) and len(message) > 20
    assert isinstance(caught.value, ValueError | OSError)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: amoebot.run(sheduler="uniform"), "unknown option `sheduler`; did you mean `scheduler`"),
        (lambda: amoebot.run(protocol=3), "it must be a name, a file, or a protocol in Python, not 3"),
        (lambda: amoebot.run(set=4), "set takes a dictionary"),
        (lambda: amoebot.run(threads=0), "threads: `0` is not a whole number from 1"),
        (lambda: amoebot.Simulation("erosion").step(-1), "stages: `-1` is not a whole number"),
        (lambda: amoebot.Simulation("erosion", n=3).activate(3), "there is no particle 3"),
        (lambda: amoebot.sweep({"protocol": "erosion", "n": [5, "x"]}, "out"), "^n: `x` is not a whole number"),
        (lambda: amoebot.sweep({"protocol": "erosion", "n": object()}, "out"), "expected a name, a number or a list"),
        (lambda: amoebot.sweep({"protocl": "erosion"}, "out"), "^unknown key `protocl`"),
        (lambda: amoebot.sweep("papers", "out"), "did you mean `paper`"),
        (lambda: amoebot.open("nowhere"), "nowhere"),
        (lambda: amoebot.verify("erosion", 3, seed=2), "seed: the check follows every start"),
        (lambda: amoebot.verify("erosion", 3, fairness="unfar"), "did you mean `unfair`"),
        (lambda: amoebot.render("erosion", moments=3, at=[1]), "give only one of"),
        (lambda: amoebot.render("erosion", out="a.jpg"), "must end in .svg"),
        (lambda: amoebot.render("erosion").save("a.gif"), "without frames"),
        (lambda: amoebot.replay("erosion", windows=[(5, 1)]), "windows: "),
    ],
)
def test_a_wrong_call_is_named(call, message):
    with pytest.raises(amoebot.Error, match=message):
        call()
    assert not Path("out").exists()


def test_a_sweep_gives_frames_figures_and_the_rows_of_its_toml():
    spec = {"protocol": "line-formation", "n": np.array([10, 20, 40]), "start": ("blob", "comb"), "repeats": 3}
    results = amoebot.sweep(spec, out="out")
    assert isinstance(results.runs, pl.DataFrame) and len(results) == 18 and results.series.is_empty()
    assert results.counts("moves") == results.runs["moves"].to_list()
    assert results.phases["stages"].sum() == results.runs["stages"].sum()
    Path("spec.toml").write_text('protocol = "line-formation"\nn = [10, 20, 40]\nstart = ["blob", "comb"]\nrepeats = 3')
    assert (
        amoebot.sweep(Path("spec.toml"), "other", report=False)
        .runs.drop("seconds")
        .equals(results.runs.drop("seconds"))
    )

    assert Path("out/report.html").exists() and "stages" in amoebot.report("out").figures
    results.figure(x="n", y="rounds", group="start").save("rounds.pdf")
    assert Path("rounds.pdf").read_bytes().startswith(b"%PDF")
    assert amoebot.report(results, "other", out="both").page == Path("both/report.html")


def test_a_folder_of_the_first_release_opens():
    shutil.copytree(next((TOP / "tests/fixtures/released").glob("**/manifest.json")).parent, "old")
    results = amoebot.open("old")
    assert len(results) == results.manifest["planned_runs"] and all(results.counts("stages"))


def test_failed_runs_of_a_sweep_are_rows_and_a_warning():
    class Crowded(Voter):
        def goal(self, system):
            return 1 / (system.n() - 3) > 0

    with pytest.warns(RuntimeWarning, match=r"(?s)1 done, 1 failed.*ZeroDivisionError.*in goal"):
        results = amoebot.sweep({"protocol": Crowded, "n": [3, 4]}, "out", report=False)
    assert results.runs["outcome"].to_list() == ["failed", "done"]


def test_two_objects_of_one_class_are_two_protocols():
    runs = amoebot.sweep({"protocol": [Voter(p=0), Voter(p=1)], "n": 5}, "out", report=False).runs
    assert runs.select("protocol", "p").rows() == [("Voter", 0), ("Voter-2", 1)]


def test_a_simulation_in_pieces_is_the_run_and_a_copy_goes_its_own_way():
    options = {"protocol": "compression:4", "start": "line", "n": 100}
    simulation, run = amoebot.Simulation(**options), amoebot.run(**options, stages=10_000)
    assert simulation.step(3) is None and simulation.positions.shape == (100, 2)
    steered = copy.copy(simulation)
    simulation.step(9997)
    assert counts(simulation)[1:] == counts(run)[1:] and simulation.measures == run.measures
    assert np.array_equal(simulation.positions, run.positions) and np.array_equal(simulation.tails, run.tails)
    steered.activate(0)
    assert steered.stages == 4 and "undisturbed" in steered.states[0]
    simulation.set("lambda", 1e-9)
    simulation.step(10**6)
    assert simulation.measures["perimeter"] == 2 * 100 - 2 > run.measures["perimeter"]
    assert amoebot.Simulation("erosion").step(None) == "done"


def test_a_simulation_shows_its_own_live_view():
    simulation = amoebot.Simulation(Voter, n=20)
    address = simulation.watch()
    assert address.startswith("http://127.0.0.1:") and address in simulation._repr_html_()
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address) as page:
        assert b"<canvas" in page.read()
    simulation.close()
    assert simulation.step(None) == "done"


def test_pictures_are_those_of_the_commands():
    picture = amoebot.render("hexagon", n=19, moments=3, out=["a.svg", "a.png"], dpi=50)
    command("render", "--protocol=hexagon", "--n=19", "--moments=3", "--out=b.svg", "--out=b.png", "--dpi=50")
    assert picture.svg() == Path("b.svg").read_text() and Path("a.png").read_bytes() == Path("b.png").read_bytes()
    assert picture.run.outcome == "done" and amoebot.render(level=True, shape="koch", n=100).run is None
    assert "image/gif" in amoebot.render("erosion", n=7, frames=3)._repr_html_()
    amoebot.replay("erosion", n=7, out="a.html")
    command("replay", "--protocol=erosion", "--n=7", "--out=b.html")
    assert Path("a.html").read_text() == Path("b.html").read_text()


def test_users_text_stays_text_in_a_notebook():
    name = "<img src=x onerror=alert(1)>"
    odd = type(name, (Voter,), {})
    for shown in amoebot.run(odd, n=3), amoebot.replay(odd, n=3), amoebot.sweep({"protocol": odd, "n": 3}, name):
        assert name not in shown._repr_html_() and "onerror" in shown._repr_html_()


def test_other_threads_go_on_while_the_engine_works():
    ended, turns = threading.Event(), 0
    worker = threading.Thread(target=lambda: (amoebot.run("compression", max_seconds=0.5, stages=1e12), ended.set()))
    worker.start()
    while not ended.wait(0.001):
        turns += 1
    worker.join()
    assert turns > 10


# Each would run for hours. The line `begun` says that the engine is at work.
ENDLESS = {
    "built-in": "amoebot.run('compression', stages=1e15, scheduler='uniform')",
    "table": "amoebot.run(Compression, stages=1e15)",
    "own loop": "amoebot.run(Stuck)",
    "verify": "amoebot.verify(Announced, 6)",
    "simulation": "simulation.step(None)",
    "sweep": "amoebot.sweep({'protocol': 'compression', 'stages': 1e6, 'repeats': 1e7}, 'out')",
}
PROGRAM = """
import sys
sys.path.insert(0, {examples!r})
import amoebot, amoebot._progress
from compression import Compression
from hexagon import Hexagon

def begun(self, phase, unit, done, *_):
    if unit in ("runs", "stages") and done:
        print("begun", done, flush=True)

class Announced(Hexagon):
    def goal(self, system):
        if not hasattr(self, "has_begun"):
            self.has_begun = print("begun 0", flush=True)
        return True

class Stuck(Compression):
    def activate(self, me):
        print("begun 0", flush=True)
        while True:
            pass

amoebot._progress.Work._show = begun
simulation = amoebot.Simulation(Compression, stages=1e15)
try:
    {work}
except KeyboardInterrupt:
    print("interrupted", simulation.step(10))
"""


def begin(work):
    program = PROGRAM.format(examples=str(EXAMPLES), work=ENDLESS[work])
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    process = subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, text=True, preexec_fn=restore)
    return process, int(process.stdout.readline().split()[1])


@pytest.mark.parametrize("work", ENDLESS)
def test_ctrl_c_raises_and_loses_no_finished_run(work):
    process, finished = begin(work)
    try:
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[0].endswith("interrupted None\n")
    finally:
        process.kill()
    if work == "sweep":
        assert len(amoebot.open("out")) >= finished > 0


def test_the_runs_of_a_sweep_under_way_can_be_opened():
    process, _ = begin("sweep")
    try:
        # Each report of progress comes a twentieth of a second or more after the last, and runs are saved in a half.
        for _ in range(30):
            process.stdout.readline()
        assert len(amoebot.open("out")) > 0 and Path("out/journal.bin").exists()
    finally:
        process.kill()
        process.communicate()
