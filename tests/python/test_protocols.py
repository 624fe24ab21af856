"""What a protocol in Python can do, and how its faults are shown."""

import itertools
import random
import traceback
from collections import Counter
from dataclasses import dataclass, replace
from enum import Enum
from typing import NamedTuple

import numpy as np
import pytest
from conftest import counts
from voter import Voter

import amoebot
from amoebot import HEAD, TAIL, Parameter, Port, PortSet, ProtocolError


def sequential(activate, initial=0, **more):
    """A protocol with this function as its `activate`."""
    body = {"initial": lambda self: initial, "activate": lambda self, me: activate(me)}
    return type("Mine", (amoebot.SequentialProtocol,), body | more)


def concurrent(activate, **more):
    body = {"initial": lambda self: 0, "activate": lambda self, me: activate(me)}
    return type("Mine", (amoebot.ConcurrentProtocol,), body | more)


def test_python_is_asked_about_situations_and_not_about_stages():
    def calls(stages):
        counter = itertools.count()
        flip = sequential(lambda me: (next(counter), me.set_state(me.chance(0.5)))[1], False)
        assert amoebot.run(flip, n=100, stages=stages).stages == stages
        return next(counter)

    assert calls(10**4) == calls(10**7) < 5000


class Colour(Enum):
    RED = 1
    BLUE = 2


@dataclass(frozen=True)
class Painted:
    colour: Colour
    parent: Port | None = None


def test_states_come_back_as_they_were_given():
    def join(me):
        if me.state().colour is Colour.RED and (
            port := me.ports_where(HEAD, lambda it: it.colour is Colour.BLUE).first()
        ):
            me.set_state(replace(me.state(), colour=Colour.BLUE, parent=port))

    tree = sequential(join, Painted(Colour.RED), seed=lambda self: Painted(Colour.BLUE))
    run = amoebot.run(tree, n=40)
    assert run.states[0] == Painted(Colour.BLUE)
    assert all(it.colour is Colour.BLUE and it.parent in Port.ALL for it in run.states[1:])


def test_equal_values_of_two_types_are_two_states():
    class One(NamedTuple):
        number: int

    class Other(NamedTuple):
        number: int

    run = amoebot.run(sequential(lambda me: me.set_state(Other(1)), One(1)), n=3)
    assert run.work == 3 and [type(state) for state in run.states] == [Other] * 3


def test_what_was_seen_stays_as_it_was_after_a_change():
    def act(me):
        if me.state() == "first":
            around, port = me.look(HEAD), me.ports_where(HEAD, lambda it: True).first()
            neighbour, room = me.read(HEAD, port), me.look(HEAD).free().first()
            me.write(HEAD, port, "written")
            me.expand(room)
            seen = room in around.free(), room in me.look(TAIL).free(), len(around.contracted())
            me.set_state((*seen, neighbour.state, me.read(TAIL, port).state, me.tail() == room.opposite()))

    run = amoebot.run(sequential(act, "other", seed=lambda self: "first"), n=2)
    assert run.states == [(True, False, 1, "other", "written", True), "written"]


def test_a_handover_by_pushing():
    def act(me):
        if me.state() == "first":
            me.expand(me.look().free().first())
            me.set_state("out")
        elif me.state() == "other" and (port := me.look().expanded().first()):
            me.push(port)
            me.set_state(me.tail() == port.opposite())

    run = amoebot.run(sequential(act, "other", seed=lambda self: "first"), n=2)
    assert (run.moves, run.states[1]) == (3, True)
    assert (run.positions != run.tails).any(axis=1).tolist() == [False, True]


def test_many_states_are_told_apart_by_reading_and_by_tests():
    def spread(me):
        mine = me.state()
        if (port := me.ports_where(HEAD, lambda it: it > mine).first()) and (it := me.read(HEAD, port)):
            me.set_state(it.state)

    def deal(self, states, dealer):
        states[:] = range(len(states))
        dealer.shuffle(states)

    protocol = sequential(spread, deal=deal)
    assert sorted(amoebot.Simulation(protocol, n=1100).states) == list(range(1100))
    assert set(amoebot.run(protocol, n=1100).states) == {1099}


def test_port_sets_are_sets():
    for bits in range(64):
        ports = PortSet.from_bits(bits)
        members = set(ports)
        assert PortSet(members) is ports and len(ports) == len(members) and bool(ports) == bool(members)
        assert set(~ports) == set(range(6)) - members and ports.first() == min(members, default=None)
        assert set(ports.above_arcs()) == {(port + 1) % 6 for port in members} - members
        assert set(ports.below_arcs()) == {(port - 1) % 6 for port in members} - members
        assert set(ports.counted_from(2)) == {(port - 2) % 6 for port in members}
    assert Port(0) and Port(-1) == 5 and Port(1).opposite() == 4 and Port(5).turned(2) == 1


def test_parameters():
    class Mine(amoebot.SequentialProtocol):
        lambda_ = Parameter.positive(4)
        k = Parameter.whole(2, 1, 9)
        form = Parameter.choice("a", ["a", "b"])
        x = Parameter.real(1)

        def initial(self):
            return self.lambda_, self.k, self.form, self.x

        def activate(self, me):
            pass

    run = amoebot.run(Mine(k=3), n=1, set={"lambda": 0.1, "form": "b", "x": -1e-300})
    assert run.states == [(0.1, 3, "b", -1e-300)] and (run.row["lambda"], run.row["k"]) == (0.1, 3)
    for protocol, values, message in [
        (Mine, {"k": 10}, "k must be a whole number from 1 to 9, not `10`"),
        (Mine, {"lambda": 0}, "lambda must be a number above 0"),
        (Mine, {"from": "c"}, "did you mean `form`"),
        (Mine(k=2.5), {}, "k must be a whole number"),
        (Voter(p=2), {}, "p must be a number from 0 to 1, not `2`"),
    ]:
        with pytest.raises(amoebot.InputError, match=message):
            amoebot.run(protocol, set=values)
    with pytest.raises(amoebot.InputError, match=r"Voter has no parameter `q`\. The choices are p"):
        Voter(q=1)


def test_goals_measures_roles_phases_and_kinds_of_the_papers_model():
    def act(me):
        if me.state() == 0:
            for port in me.view().ports(amoebot.Seen.HEAD):
                me.send(port, "hello")
        me.set_state(min(me.state() + 1, 3))

    protocol = concurrent(
        act,
        PHASES=["greeting", "rest"],
        KINDS=["other", "hello"],
        phase=lambda self, state: "rest" if state > 1 else "greeting",
        kind=lambda self, message: message,
        role=lambda self, state: amoebot.Role.LEADER,
        goal=lambda self, system: system.n() == 3,
        pairs=amoebot.measure(lambda self, system: system.adjacent_pairs()),
    )
    run = amoebot.run(protocol, n=3, start="line")
    assert (run.outcome, run.leaders, run.measures) == ("done", 3, {"pairs": 2})
    assert run.phases() == {"greeting": 1, "rest": 2}
    assert amoebot.run(protocol, n=4).outcome == "stuck"
    messages = amoebot.sweep({"protocol": protocol, "n": 3, "start": "line"}, "out", report=False).messages
    assert messages.select("phase", "kind", "sent").rows() == [("greeting", "hello", 4)]


def test_verify_finds_a_fault_and_its_case_plays_it():
    def act(me):
        if me.state() == 0 and not me.ports_where(HEAD, bool):
            me.set_state(1)

    lonely = sequential(act, goal=lambda self, system: system.count(bool) == 1)
    assert amoebot.verify(lonely, 2)
    found = amoebot.verify(lonely, 3, save="case.json")
    assert not found and (found.outcome, found.stages) == ("violated", 2)
    assert amoebot.run(lonely, case="case.json").outcome == "stuck"


@pytest.mark.parametrize("engine", ["stepped", "reference"])
def test_powers(engine):
    def divide(me):
        if me.state() == "last":
            me.remove()
        elif me.state() < 3:
            me.set_state(me.state() + 1)
            me.add(me.look().free().first(), "last" if me.state() == 1 else 3)

    run = amoebot.run(sequential(divide, ADDS_AND_REMOVES=True), n=1, engine=engine)
    assert run.states == [3, 3, 3]

    def walk(me):
        if me.state() == "walker" and not me.gaps_beyond(0).here:
            me.step(0)
        elif me.state() == "walker":
            watchers = me.ports_beyond(0, lambda it: it == "watcher")
            me.set_state((me.gaps().around, watchers, me.look_beyond(0).objects(), me.sees(0), me.sees(3)))

    walker = sequential(
        walk,
        "watcher",
        seed=lambda self: "walker",
        is_gap=lambda self, node: node.x >= 5,
        layout=lambda self, n, seed: [(0, 0), (5, 1)],
        object=lambda self, start, seed: [(6, 0)],
        **dict.fromkeys(["WHOLE_STEPS", "SEES", "ALLOWS_DISCONNECTED"], True),
        DEFAULT_START="own",
        DEFAULT_N=2,
    )
    run = amoebot.run(walker, ports="aligned", engine=engine)
    assert (run.positions[0].tolist(), run.moves) == ([4, 0], 8)
    assert run.states[0] == (PortSet([0, 5]), PortSet([1]), PortSet([0]), True, False)


def test_exchange_keeps_the_classes_of_a_start_file():
    def swap(me):
        if port := me.roll(me.look().particles()):
            me.exchange(port)

    np.savetxt(
        "start.csv", [[x, 0, x < 3] for x in range(10)], fmt="%d", delimiter=",", header="x,y,class", comments=""
    )
    run = amoebot.run(sequential(swap, "a", classes=lambda self: "ab"), start="start.csv", stages=1000)
    assert Counter(run.states) == {"a": 7, "b": 3} and run.states[:3] != ["b"] * 3


def impure_activations():
    calls, own = itertools.count(), random.Random(1)
    return [
        (lambda me: me.set_state(random.random() < 0.5), "In the state 0"),
        (lambda me: me.set_state(1 + (random.random() < 1e-12)), "In the state 0, .* drew from a random generator"),
        (lambda me: me.set_state(1 + (np.random.rand() < 1e-12)), "drew from a random generator"),
        (lambda me: me.set_state(1 + (own.random() < 0.02)), "at one time and .* at another"),
        (lambda me: me.set_state(1 + (next(calls) > 500)), r"(set_state\(|the state )1.* at one time .*2.* at another"),
    ]


@pytest.mark.parametrize("model", [sequential, concurrent])
@pytest.mark.parametrize("case", range(5))
def test_an_impure_protocol_is_stopped(model, case):
    activate, message = impure_activations()[case]
    with pytest.raises(ProtocolError, match=f"not pure.*{message}"):
        amoebot.run(model(activate), n=10, stages=1000)


def test_impurity_names_the_whole_situation_and_stops_any_work():
    calls = itertools.count()
    impure = sequential(lambda me: me.set_state(me.chance(0.5) and next(calls) % 2))
    situation = r"In the state \w+, contracted, after chance\(0.5\) = True, it went on with"
    for work in (
        lambda: amoebot.sweep({"protocol": impure, "repeats": 5, "stages": 1000}, "out"),
        lambda: amoebot.Simulation(impure).step(1000),
        lambda: amoebot.render(impure, stages=1000),
        lambda: amoebot.replay(impure, stages=1000),
    ):
        with pytest.raises(ProtocolError, match=situation):
            work()
    with pytest.raises(ProtocolError, match=r"the test of ports_where.* both passed and failed"):
        amoebot.run(sequential(lambda me: me.set_state(me.ports_where(HEAD, lambda it: next(calls) % 2))))


def test_states_without_bound_bring_one_warning_and_the_right_run():
    counter = sequential(lambda me: me.set_state(me.state() + 1))
    with pytest.warns(
        amoebot.ManyStatesWarning, match="Mine has more than 4,096 states, the latest being 4096"
    ) as told:
        simulation = amoebot.Simulation(counter, n=1)
        simulation.step(140_000)
    assert len(told) == 1 and simulation.states == [140_000]


def fails_at_three(me):
    me.set_state(me.state() + 1 + 0 // (3 - me.state()))


@pytest.mark.parametrize("engine", ["stepped", "reference"])
@pytest.mark.parametrize("model", [sequential, concurrent])
def test_an_exception_has_its_traceback_particle_and_stage(model, engine):
    options = {"n": 5, "scheduler": "uniform", "engine": engine, "seed": 3}
    with pytest.raises(ProtocolError) as caught:
        amoebot.run(model(fails_at_three), **options)
    place, _, text = str(caught.value).partition(": ")
    particle, stage = (int(part.split()[1]) for part in place.split(", "))
    assert text.startswith("ZeroDivisionError") and "in fails_at_three" in text and "_tutor.py" not in text
    assert "fails_at_three" in "".join(traceback.format_tb(caught.value.__cause__.__traceback__))
    assert caught.value.run.outcome == "failed"

    simulation = amoebot.Simulation(model(fails_at_three), **options)
    assert simulation.step(stage - 1) is None and simulation.states[particle] == 3
    with pytest.raises(ProtocolError, match=place):
        simulation.step()


def test_so_has_that_of_a_particle_that_walks_alone():
    def walk(me):
        me.contract() if me.view().is_expanded() else me.expand(0)
        me.set_state(me.state() + 1 + 0 // (50 - me.state()))

    with pytest.raises(ProtocolError, match="particle 0, stage 51: ZeroDivisionError"):
        amoebot.run(concurrent(walk), n=1)


def keeps_me(me, kept=[]):  # noqa: B006
    kept.append(me)
    kept[0].chance(0.5)


@pytest.mark.parametrize(
    ("protocol", "message"),
    [
        (sequential(lambda me: me.set_state([1])), r"a state must be a value .* but \[1\] cannot be hashed"),
        (sequential(lambda me: me.set_state(object())), "is compared by its identity"),
        (sequential(lambda me: 1), "activate returned 1, which has no effect"),
        (sequential(lambda me: me.expand(6)), "a port is a number from 0 to 5, not 6"),
        (sequential(lambda me: me.expand(None)), "not None"),
        (sequential(lambda me: me.look("head")), "an end is amoebot.HEAD or amoebot.TAIL"),
        (sequential(lambda me: me.contract()), r"particle \d+, stage 1: .*only an expanded particle can contract"),
        (sequential(lambda me: me.sees(0)), "must declare SEES = True"),
        (
            sequential(lambda me: me.ports_where(HEAD, lambda it: me.chance(0.5))),
            "cannot be asked anything new in a test",
        ),
        (sequential(lambda me: me.ports_where(HEAD, lambda it: it.colour)), "AttributeError"),
        (sequential(keeps_me), "`me` can be used only during the call"),
        (sequential(lambda me: None, goal=lambda self, system: None), "goal must return True or False"),
        (sequential(lambda me: None, duration=lambda self, n: 1 / 0), "ZeroDivisionError"),
        (sequential(lambda me: None, role=lambda self, state: "king"), "'king' is not a valid Role"),
        (concurrent(lambda me: me.contract()), "contract"),
        (concurrent(lambda me: None, phase=lambda self, state: "x"), "'x' is none of the protocol's PHASES"),
    ],
)
def test_a_mistake_is_named(protocol, message):
    with pytest.raises(amoebot.Error, match=message):
        amoebot.run(protocol, n=5, max_stages=100)


def test_an_exception_in_verify_is_an_error():
    for model in sequential, concurrent:
        with pytest.raises(ProtocolError, match=r"(?s)ZeroDivisionError.*in fails_at_three"):
            amoebot.verify(model(fails_at_three), 2)


def test_a_scheduler_has_its_own_copy_and_its_own_seed_in_each_run():
    class Dice(amoebot.Scheduler):
        def __init__(self):
            self.stages = []

        def active(self, system):
            self.stages.append(system.stage())
            assert self.stages[0] == 1 and len(self.stages) == system.stage()
            return [self.random.randrange(system.n())]

    dice = Dice()
    first, again, other = (amoebot.run("leader-election", n=8, scheduler=dice, seed=seed) for seed in (1, 1, 2))
    assert counts(first) == counts(again) != counts(other) and dice.stages == []

    class Wrong(amoebot.Scheduler):
        def active(self, system):
            return [system.n()]

    with pytest.raises(ProtocolError, match="chose particle 8, but the particles are 0 to 7"):
        amoebot.run("leader-election", n=8, scheduler=Wrong)
