"""A protocol in Python gives the very run of its twin in Rust."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from bloom import Bloom
from compression import Compression
from conftest import EXAMPLES, counts, rust
from farthest import Farthest
from hexagon import Hexagon
from voter import Voter

import amoebot


def same_as_example(run, example, **options):
    flags = [f"--{key}={value}" for key, value in options.items()]
    done = subprocess.run([rust(example), "run", "--json", "--final=end.csv", *flags], capture_output=True, check=True)
    row = json.loads(done.stdout)
    assert counts(run) == tuple(row[key] for key in ("outcome", "stages", "rounds", "moves", "messages", "work"))
    assert run.measures == row.get("measures", {})
    heads = [[int(number) for number in line.split(",")[:2]] for line in Path("end.csv").read_text().splitlines()]
    assert run.positions.tolist() == heads


def same(one, other):
    assert (counts(one), one.measures) == (counts(other), other.measures)
    assert np.array_equal(one.positions, other.positions) and np.array_equal(one.tails, other.tails)


@pytest.mark.parametrize("scheduler", ["synchronous", "uniform", "bernoulli:0.3", "laggard:3"])
@pytest.mark.parametrize("engine", ["stepped", "reference"])
def test_bloom(scheduler, engine):
    options = {"n": 150, "seed": 7, "scheduler": scheduler, "engine": engine}
    same_as_example(amoebot.run(Bloom, **options), "bloom", protocol="bloom", **options)


def test_bloom_on_two_threads():
    run = amoebot.run(Bloom, n=100_000, start="tree", threads=2)
    same_as_example(run, "bloom", protocol="bloom", n=100_000, start="tree")


@pytest.mark.parametrize(("n", "scheduler"), [(30, "permutation"), (30, "unfair:random"), (400, "uniform")])
def test_voter(n, scheduler):
    options = {"n": n, "seed": 5, "scheduler": scheduler}
    same_as_example(amoebot.run(Voter(p=0.3), **options), "voter", protocol="voter:0.3", **options)


@pytest.mark.parametrize(("lambda_", "start", "engine"), [(4, "line", "stepped"), (1.5, "porous", "reference")])
def test_compression(lambda_, start, engine):
    options = {"n": 60, "start": start, "stages": 300_000, "engine": engine, "set": {"lambda": lambda_}}
    same(amoebot.run(Compression, **options), amoebot.run("compression", **options))


@pytest.mark.parametrize(
    ("n", "start", "seed"), [(1, "blob", 1), (50, "line", 2), (200, "tree", 3), (700, "porous", 4)]
)
def test_hexagon(n, start, seed):
    twin, built_in = (amoebot.run(it, n=n, start=start, seed=seed) for it in (Hexagon, "hexagon"))
    same(twin, built_in)
    assert twin.outcome == "done" and twin.roles == built_in.roles


@pytest.mark.parametrize("protocol", ["hexagon", "line-formation"])
def test_a_scheduler(protocol):
    for scheduler in Farthest(), EXAMPLES / "farthest.py":
        run = amoebot.run(protocol, n=15, scheduler=scheduler)
        same_as_example(run, "farthest", protocol=protocol, n=15, scheduler="farthest")


def test_a_scheduler_and_a_protocol_in_python_on_two_threads():
    spec = {"protocol": Hexagon, "scheduler": Farthest, "n": 12, "repeats": 6}
    rows = amoebot.sweep(spec, "out", threads=2, report=False).runs
    for seed, stages in rows.select("seed", "stages").iter_rows():
        assert amoebot.run("hexagon", n=12, scheduler=Farthest, seed=seed).stages == stages


def test_verify_searches_the_same_states():
    twin, built_in = (amoebot.verify(it, 3) for it in (Hexagon, "hexagon"))
    assert twin and twin == built_in
    found = subprocess.run([rust("bloom"), "verify", "--protocol=bloom", "--n=2", "--json"], capture_output=True)
    twin, expected = amoebot.verify(Bloom, 2), json.loads(found.stdout)
    assert (twin.outcome, twin.states, twin.transitions) == tuple(
        expected[k] for k in ("outcome", "states", "transitions")
    )


def test_a_trace_is_that_of_rust_but_for_the_names():
    amoebot.run(Bloom, n=20, trace="python.jsonl")
    subprocess.run([rust("bloom"), "run", "--protocol=bloom", "--n=20", "--trace=rust.jsonl"], capture_output=True)
    python, in_rust = (Path(f"{name}.jsonl").read_text().splitlines()[1:] for name in ("python", "rust"))
    assert len(python) > 20
    assert [line.replace("True", "true").replace("None", "()") for line in python] == in_rust
