"""Protocols of the circuit model in Python, and the pieces that they call."""

import json
import random
import subprocess
from typing import NamedTuple

import pytest
from conftest import EXAMPLES, command, counts, rust
from rook import Rook

import amoebot
from amoebot import CircuitProtocol, Pins, Role, measure
from amoebot.circuits import Boundary, Election, EulerTour, Frame, Orientation, Pasc, Place, ShortestPaths, Sum


@pytest.mark.parametrize("options", [{"n": 300}, {"n": 50, "engine": "reference"}, {"n": 40_000, "threads": 2}])
def test_rook_is_its_twin(options):
    flags = [f"--{key}={value}" for key, value in options.items()]
    row = json.loads(
        subprocess.check_output([rust("rook"), "run", "--protocol=rook", "--start=porous", "--json", *flags])
    )
    run = amoebot.run(Rook, start="porous", **options)
    assert counts(run) == tuple(row[key] for key in ("outcome", "stages", "rounds", "moves", "messages", "work"))
    assert run.outcome == "done" and run.rounds > 2


def test_a_file_runs_sweeps_and_replays():
    assert "done" in command("run", "--protocol", EXAMPLES / "rook.py", "--start", "spiral")
    runs = amoebot.sweep({"protocol": Rook, "start": "line", "n": [5, 50]}, "out", report=False).runs
    assert runs["rounds"].to_list() == [2, 2]
    assert "#d6104f" in amoebot.render(protocol=Rook, n=9, at=1).svg()
    with pytest.raises(amoebot.InputError, match="not synchronous"):
        amoebot.run(Rook, scheduler="uniform")


class Elect(CircuitProtocol):
    def initial(self):
        return Election(kappa=2)

    def activate(self, me):
        me.set_state(me.state().step(me))

    def role(self, state):
        return Role.LEADER if state.leads else Role.FOLLOWER


class Sides(CircuitProtocol):
    PINS = 4
    DEFAULT_START = "porous"

    def initial(self):
        return Orientation(), Boundary()

    def activate(self, me):
        orientation, boundary = me.state()
        orientation = orientation.step_chirality(me)
        me.set_state((orientation, boundary.step(orientation.frame().view(me)) if orientation.is_over else boundary))

    @measure
    def outer(self, system):
        return system.count(lambda state: bool(state[1].outer))


@pytest.mark.parametrize("options", [{"seed": 2}, {"seed": 3, "beep_failure": 0.002, "max_stages": 400}])
def test_pieces_give_the_runs_of_the_built_in_protocols(options):
    twin, built_in = amoebot.run(Elect, **options), amoebot.run("beep-election", set={"kappa": 2}, **options)
    assert (counts(twin)[1:], twin.leaders) == (counts(built_in)[1:], built_in.leaders)
    twin, built_in = (amoebot.run(it, n=40, **options) for it in (Sides, "boundary"))
    assert (counts(twin)[1:], twin.measures["outer"]) == (counts(built_in)[1:], built_in.measures["outer"])


class Rooted(NamedTuple):
    is_source: bool
    orientation: Orientation = Orientation()
    paths: ShortestPaths = ShortestPaths()


class Tree(CircuitProtocol):
    PINS = 4
    ALLOWS_HOLES = False
    PHASES = ("orientation", "paths")

    def initial(self):
        return Rooted(False)

    def seed(self):
        return Rooted(True)

    def activate(self, me):
        is_source, orientation, paths = me.state()
        orientation = orientation.step(me)
        if orientation.is_over:
            paths = paths.step(orientation.frame().view(me), is_source, is_destination=True)
        me.set_state(Rooted(is_source, orientation, paths))

    def phase(self, state):
        return self.PHASES[state.orientation.is_over]

    def goal(self, system):
        source, *others = system
        distances, front = {source.head: 0}, [source.head]
        for node in front:
            new = [it for it in node.neighbours() if system.at(it) is not None and it not in distances]
            distances |= dict.fromkeys(new, distances[node] + 1)
            front += new
        parents = [it.at(it.state.orientation.frame().own_port(it.state.paths.parent)) for it in others]
        return [distances[node] + 1 for node in parents] == [distances[it.head] for it in others]


def test_a_goal_can_follow_ports_to_nodes():
    run = amoebot.run(Tree, n=30)
    assert run.outcome == "done" and list(run.phases("rounds")) == ["orientation", "paths"]


class Chain(CircuitProtocol):
    """Counts along a line, adds up a 3 for each particle, and roots the line at its west end."""

    PINS, SHARED_COMPASS, SHARED_HANDEDNESS, DEFAULT_START = 4, True, True, "line"

    def initial(self):
        return Pasc(), Sum(7), EulerTour()

    def activate(self, me):
        pasc, total, tour = me.state()
        east, west = (port if port in me.neighbours() else None for port in (0, 3))
        place = Place.on_chain(west, east).first(west is None)
        pasc = pasc.step(me, [place])
        total = total.step(me, [(place, 3)]) if pasc.is_over else total
        tour = tour.step(me, me.neighbours(), west is None, east is None) if total.is_over else tour
        me.set_state((pasc, total, tour))

    def is_on_course(self, system):
        bits = [state[0].bits() for state in system.states()]
        return None in bits or bits == [x >> system.round() // 2 - 1 & 1 for x in range(system.n())]

    def goal(self, system):
        first, *others = system.states()
        return first[1].sums == (3 * system.n() % 7,) and {state[2].parent for state in others} == {3}


def test_chains_and_the_checks_of_the_host():
    assert amoebot.run(Chain, n=19).outcome == "done"

    class Strict(Chain):
        def is_on_course(self, system):
            return system.round() != 4

    class Excused(Strict):
        def is_unlucky(self, system):
            return True

    assert [amoebot.run(it, n=19).outcome for it in (Strict, Excused)] == ["stuck", "unlucky"]


def doing(action, pins=2):
    class Once(CircuitProtocol):
        PINS = pins

        def initial(self):
            return False

        def activate(self, me):
            if not me.state():
                action(me)
                me.set_state(True)

    return Once


def test_pins_and_frames():
    def check(me):
        pins = me.pin([1, 4], 1) | me.pin_facing(0, 1)
        assert (list(pins), list(pins.ports()), len(me.all_pins() - pins)) == ([(0, 0), (1, 1), (4, 1)], [0, 1, 4], 9)
        assert me.pins(1) & pins == me.pin(1, 1) and not Pins.NONE
        outer, inner = Frame(2, True), Frame(5, True)
        assert outer.own_ports(inner.own_ports(inner.view(outer.view(me)).neighbours())) is me.neighbours()

    assert amoebot.run(doing(check), n=30).outcome == "done"


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (lambda me: me.pin(0, 2), "there is no pin 2: PINS is 2"),
        (lambda me: me.beep(3), "pins come from me.pin"),
        (lambda me: me.wire(me.all_pins()), "takes a list of sets"),
        (lambda me: Boundary().step(me), "Boundary needs 4 pins"),
        (lambda me: Pasc().step(me, [Place.on_chain(0, 3)] * 7), "at most 6 places"),
        (lambda me: Sum(0).step(me, []), "from 1 to 255"),
    ],
)
def test_a_mistake_fails_the_run_and_names_its_cause(action, words):
    with pytest.raises(amoebot.ProtocolError, match=f"^particle 0, stage 1: .*{words}"):
        amoebot.run(doing(action), n=3)


def test_impurity_and_too_many_pins_are_refused():
    with pytest.raises(amoebot.ProtocolError, match="not pure"):
        amoebot.run(doing(lambda me: me.beep(me.pin(random.randrange(6), 0))))
    with pytest.raises(amoebot.InputError, match="PINS must be"):
        amoebot.run(doing(print, pins=6))
