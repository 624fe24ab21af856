//! The rules of a stage and the ways in which a run ends, on cases small enough to work out.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use amoebot_model::*;

use crate::toys::{Log, Relay, Toy};
use crate::{STEPPERS, settings, watch};

fn line(n: usize) -> Start {
    Start::generate(Layout::Line, n, Ports::Aligned, 0).unwrap()
}

/// The western one of two particles expands to the north-east and the eastern one to the north-west, into one node.
/// Each also writes to the other.
const RIVALS: Toy = Toy(|state, view, _, actions| {
    if std::mem::replace(state, 1) == 0 {
        let western = view.is_empty(Port::new(3));
        actions.expand(Port::new(if western { 1 } else { 2 }));
        actions.send(Port::new(if western { 0 } else { 3 }), 7);
    }
});

const RESTLESS: Toy = Toy(|state, _, _, _| *state ^= 1);

#[test]
fn the_lower_port_wins_a_contest_and_mail_to_the_winner_is_lost() {
    for stepper in STEPPERS {
        let ending = run(&RIVALS, &line(2), &settings("synchronous", stepper, 0, None), &mut ());
        assert_eq!(ending.nodes(), [Node::new(0, 1), Node::new(0, 0), Node::new(1, 0)]);
        assert_eq!(ending.tally.total, Counters { stages: 2, rounds: 2, moves: 1, messages: 2, work: 3 });
        assert_eq!(ending.tally.traffic, [[Traffic { sent: 2, overwritten: 0, lost: 1 }]]);
    }
}

#[test]
fn stages_and_rounds_of_a_token() {
    // The token goes from particle 0 to 1, 2, 1 and 0.
    for (scheduler, stages, rounds) in [("synchronous", 5, 5), ("round-robin", 7, 3), ("laggard:2", 15, 5)] {
        for stepper in STEPPERS {
            let total = run(&Relay(4), &line(3), &settings(scheduler, stepper, 0, None), &mut ()).tally.total;
            assert_eq!((total.stages, total.rounds), (stages, rounds), "{scheduler}");
        }
    }
}

#[test]
fn a_limit_counts_only_if_work_is_left() {
    for stepper in STEPPERS {
        let stop = |limit| run(&Relay(4), &line(3), &settings("round-robin", stepper, 0, Some(limit)), &mut ());
        assert_eq!([0, 6, 7, 8].map(|limit| stop(limit).stop), [Stop::Limit, Stop::Limit, Stop::Silent, Stop::Silent]);
        assert_eq!([0, 6, 7, 8].map(|limit| stop(limit).tally.total.stages), [0, 6, 7, 7]);
    }
}

#[test]
fn an_impossible_move_fails_the_run() {
    let expands = Toy(|_, _, _, actions| actions.expand(Port::new(1)));
    let contracts = Toy(|_, _, _, actions| actions.contract());
    for stepper in STEPPERS {
        for (toy, breach, stages) in [(&expands, Breach::ExpandsTwice, 2), (&contracts, Breach::ContractsTwice, 1)] {
            let ending = run(toy, &line(2), &settings("synchronous", stepper, 0, None), &mut ());
            assert_eq!((ending.stop, ending.tally.total.stages), (Stop::Failed(Fault { particle: 0, breach }), stages));
        }
    }
}

#[test]
fn the_reference_catches_a_false_promise_to_wait() {
    let ending = run(
        &Toy(|state, _, _, _| *state = !*state),
        &line(1),
        &settings("uniform", Stepper::Reference, 0, None),
        &mut (),
    );
    assert_eq!(ending.stop, Stop::Failed(Fault { particle: 0, breach: Breach::DoesNotWait }));
}

#[test]
fn a_run_can_be_stopped_from_outside() {
    for stepper in STEPPERS {
        let plain = settings("uniform", stepper, 0, None);
        let interrupted = Settings { interrupt: Some(Arc::new(AtomicBool::new(true))), ..plain.clone() };
        assert_eq!(run(&RESTLESS, &line(3), &interrupted, &mut ()).stop, Stop::Interrupted);
        let late = Settings { deadline: Some(Instant::now() + std::time::Duration::from_millis(2)), ..plain.clone() };
        assert_eq!(run(&RESTLESS, &line(3), &late, &mut ()).stop, Stop::OutOfTime);
        let ending = run(&RESTLESS, &line(3), &plain, &mut (Some(Log { stop_after: 9, ..Log::default() }), ()));
        assert_eq!((ending.stop, ending.tally.total.stages), (Stop::Observer, 9));
    }
}

fn case(stages: &[(&[usize], &[usize])], cycle: usize) -> Case {
    let stages =
        stages.iter().map(|(active, winners)| ScriptedStage { active: active.to_vec(), winners: winners.to_vec() });
    let script = Script { stages: stages.collect(), cycle };
    Case { protocol: "toy".into(), note: "a \"note\"\n".into(), start: line(2), script }
}

fn playing(case: Case, max_stages: Option<u64>) -> Settings {
    Settings { script: Some(Arc::new(case.script)), max_stages, ..Settings::default() }
}

#[test]
fn a_script_chooses_winners_and_may_loop() {
    let (ending, _) = watch(&RIVALS, &line(2), &playing(case(&[(&[0, 1], &[1])], 0), None));
    assert_eq!((ending.stop, ending.particles[1].head), (Stop::Limit, Node::new(0, 1)));
    let (ending, log) =
        watch(&RESTLESS, &line(2), &playing(case(&[(&[1], &[]), (&[0], &[]), (&[1], &[])], 2), Some(6)));
    assert_eq!(log.activations.iter().map(|(_, done)| done.particle).collect::<Vec<_>>(), [1, 0, 1, 0, 1, 0]);
    assert_eq!((ending.stop, ending.tally.total.rounds), (Stop::Limit, 3));
}

#[test]
fn a_case_file_of_version_1_is_read_and_a_bad_one_is_explained() {
    let text = r#"{"format":"amoebot-case","version":1,"protocol":"toy","note":"a \"note\"\n","cycle":1,
"particles":[
{"x":0,"y":0,"port0":0,"clockwise":false},
{"x":1,"y":0,"port0":0,"clockwise":false}
],
"stages":[
{"active":[0,1],"winners":[1]},
{"active":[0]}
]}
"#;
    let case = case(&[(&[0, 1], &[1]), (&[0], &[])], 1);
    assert_eq!((Case::from_json(text).unwrap(), text), (case.clone(), &*case.to_json()));
    for (from, to, cause) in [
        ("amoebot-case", "other", "not a case file"),
        (r#""version":1"#, r#""version":2,"new":0"#, "has version 2"),
        ("winners", "winers", "unknown field `winers`"),
        (r#""x":1"#, r#""x":2"#, "not connected"),
        (r#""port0":0"#, r#""port0":6"#, "particle 0 has port0 6"),
        ("[0]", "[2]", "stage 2 names particle 2"),
        ("[0]", "[0,0]", "stage 2 activates particle 0 twice"),
        ("[0,1]", "[0]", "stage 1 lets particle 1 win"),
        (r#""cycle":1"#, r#""cycle":3"#, "the cycle has 3 stages"),
    ] {
        let error = Case::from_json(&text.replace(from, to)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_trace_has_the_documented_lines() {
    let mut trace = Trace::new(Vec::new(), "rivals", &RIVALS, &line(2)).unwrap();
    let ending = run(&RIVALS, &line(2), &Settings::default(), &mut trace);
    let expected = r#"{"format":"amoebot-trace","version":1,"program":"rivals","state":"0","particles":[{"x":0,"y":0,"port0":0,"clockwise":false},{"x":1,"y":0,"port0":0,"clockwise":false}]}
{"stage":1,"particle":0,"state":"1","send":{"0":"7"},"move":"expand","port":1,"moved":true}
{"stage":1,"particle":1,"state":"1","send":{"3":"7"},"move":"expand","port":2,"moved":false}
{"stage":2,"particle":1,"state":"1"}
{"end":"done","stages":2,"moves":1,"messages":2}
"#;
    assert_eq!(String::from_utf8(trace.finish("done", &ending.tally.total).unwrap()).unwrap(), expected);
}

#[test]
fn a_trace_that_cannot_be_written_stops_the_run() {
    let mut room = [0; 100];
    let mut trace = Trace::new(&mut room[..], "restless", &RESTLESS, &line(2)).unwrap();
    let ending = run(&RESTLESS, &line(2), &Settings::default(), &mut trace);
    assert_eq!(ending.stop, Stop::Observer);
    assert!(trace.finish("failed", &ending.tally.total).is_err());
}

#[test]
fn schedulers_are_read_as_they_are_written() {
    for text in crate::DETERMINISTIC.into_iter().chain(crate::RANDOM) {
        assert_eq!(text.parse::<Scheduler>().unwrap().to_string(), text);
    }
    assert_eq!("starve:pivot".parse(), Ok(Scheduler::Starve(Role::Pivot, 100)));
    for (text, cause) in [
        ("uniform:1", "no scheduler"),
        ("bernoulli", "needs a probability"),
        ("bernoulli:0", "needs a probability"),
        ("bernoulli:NaN", "needs a probability"),
        ("laggard:-1", "whole number"),
        ("slow:x:1", "whole number K"),
        ("slow:1", "the delay F"),
        ("starve:king", "no role \"king\""),
    ] {
        assert!(text.parse::<Scheduler>().unwrap_err().to_string().contains(cause), "{text}");
    }
}
