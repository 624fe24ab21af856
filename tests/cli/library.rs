//! The typed library, as a user's program sees it.

use std::sync::Mutex;
use std::thread;
use std::time::Duration;

use amoebot::{
    Cancel, Catalogue, Control, Counter, Engine, ErrorKind, Machine, Outcome, Ports, Results, RunOptions, Scheduler,
    Simulation, Spec, SweepOptions, Verdict, VerifyOptions, WideOptions, WorstCaseOptions,
};

use crate::support::Desk;

const COUNTERS: [Counter; 4] = [Counter::Stages, Counter::Rounds, Counter::Moves, Counter::Messages];

fn of(protocol: &str, n: u64) -> RunOptions {
    RunOptions::new().protocol(protocol).n(n)
}

/// A control that cancels its work at the first news of it.
fn impatient() -> Control<'static> {
    let cancel = Cancel::new();
    Control::new().cancelled_by(&cancel).on_progress(move |_| cancel.cancel())
}

#[test]
fn a_run_gives_the_row_and_the_particles_of_its_command() {
    let desk = Desk::new();
    for options in [
        of("line-formation", 30).scheduler(Scheduler::Bernoulli(0.3)).seed(u64::MAX).ports(Ports::Aligned),
        of("compression", 20).set("lambda", 2.5).start("line").stages(5000),
        RunOptions::new().shape("dashes").machine(Machine::Unary).n(12).engine(Engine::Reference),
    ] {
        let run = Catalogue::built_in().run(&options, &Control::new()).unwrap();
        let printed = desk.ok(&format!("{} --json --final end.csv", &run.command()["amoebot ".len()..])).json();
        let mut row = run.row();
        row["seconds"] = printed["seconds"].clone();
        assert_eq!(printed.as_object(), Some(&row));
        let heads = run.particles().iter().map(|particle| format!("{},{}", particle.head.x, particle.head.y));
        assert!(
            desk.read("end.csv").lines().zip(heads).filter(|(line, head)| line.starts_with(head)).count() as u64
                == run.n()
        );
        let moves: u64 = run.phases(Counter::Moves).map(|(_, moves)| moves.to_u64().unwrap()).sum();
        assert_eq!(run.count(Counter::Moves).to_u64(), Some(moves));
    }
}

#[test]
fn a_simulation_in_pieces_and_its_clone_give_the_run() {
    let catalogue = Catalogue::built_in();
    let unary = RunOptions::new().shape("dashes").machine(Machine::Unary).n(12).engine(Engine::Stepped);
    for options in [
        of("line-formation", 40).scheduler(Scheduler::Uniform),
        of("leader-election", 40).max_stages(9),
        unary.clone().scheduler(Scheduler::Bernoulli(0.5)),
        unary.shape("sierpinski").n(81).start("symmetric3").ports(Ports::Symmetric),
        of("compression", 20).stages(30_000),
        of("hexagon", 300),
    ] {
        let run = catalogue.run(&options, &Control::new()).unwrap();
        let mut simulation = catalogue.simulation(&options).unwrap();
        assert_eq!((simulation.step(7), simulation.count(Counter::Stages)), (None, 7));
        let mut clone = simulation.clone();
        assert_eq!(clone.step_with(u64::MAX, &impatient()), None);
        clone.step(u64::MAX);
        while simulation.step(97).is_none() {}
        for held in [simulation, clone] {
            assert_eq!((held.outcome(), held.reason()), (Some(run.outcome()), run.reason()));
            assert_eq!(COUNTERS.map(|it| Some(held.count(it))), COUNTERS.map(|it| run.count(it).to_u64()));
            assert_eq!((&held.particles()[..], held.measures()), (run.particles(), run.measures()));
        }
    }
}

#[test]
fn whoever_activates_the_particles_in_turn_is_round_robin() {
    let catalogue = Catalogue::built_in();
    for (protocol, n) in [("line-formation", 9), ("hexagon", 19)] {
        let options = of(protocol, n).scheduler(Scheduler::RoundRobin);
        let run = catalogue.run(&options, &Control::new()).unwrap();
        let mut held = catalogue.simulation(&options).unwrap();
        assert_eq!(held.activate(n as usize).unwrap_err().kind(), ErrorKind::Invalid);
        let by_hand = |held: &mut Simulation| (0..n as usize).find_map(|particle| held.activate(particle).unwrap());
        while by_hand(&mut held).or_else(|| held.step(n)).is_none() {}
        assert_eq!(COUNTERS.map(|it| Some(held.count(it))), COUNTERS.map(|it| run.count(it).to_u64()));
        assert_eq!((held.outcome(), &held.particles()[..]), (Some(Outcome::Done), run.particles()));
    }
}

#[test]
fn two_sweeps_run_in_one_process_and_one_is_cancelled_alone() {
    let (desk, catalogue) = (Desk::new(), Catalogue::built_in());
    let quick = Spec::of_runs("quick", [8, 12].map(|n| of("line-formation", n)), 50).unwrap();
    let endless = Spec::parse("endless", "protocol = 'compression'\nn = 9\nstages = [10, 1e15]").unwrap();
    let (cancel, told) = (Cancel::new(), Mutex::new(Vec::new()));
    let (stopped, finished) = thread::scope(|scope| {
        let control = Control::new().threads(2).cancelled_by(&cancel).on_progress(|progress| {
            if progress.done == 1 {
                cancel.cancel();
            }
        });
        let (catalogue, endless, out) = (&catalogue, &endless, desk.path("endless"));
        let stopped = scope.spawn(move || catalogue.sweep(endless, &SweepOptions::new(out), &control));
        let control = Control::new().on_progress(|progress| told.lock().unwrap().push((progress.done, progress.total)));
        let finished = catalogue.sweep(&quick, &SweepOptions::new(desk.path("quick")), &control);
        (stopped.join().unwrap().unwrap(), finished.unwrap())
    });
    assert_eq!([stopped.new, stopped.missing, finished.new, finished.missing], [1, 1, 100, 0]);
    assert_eq!(told.into_inner().unwrap().last(), Some(&(100, Some(100))));

    desk.write("quick.toml", "protocol = 'line-formation'\nn = [8, 12]\nrepeats = 50");
    assert!(desk.ok("sweep quick.toml --out quick --no-report").stdout.contains("0 new, 100 kept"));
    let results = Results::open(desk.path("quick")).unwrap();
    assert_eq!(results.runs().unwrap().map(|run| run.unwrap().n()).sum::<u64>(), 1000);
    let options = results.report_options().unwrap();
    assert_eq!(catalogue.report(&results, &options, &impatient()).unwrap_err().kind(), ErrorKind::Cancelled);
    assert!(catalogue.report(&results, &options, &Control::new()).unwrap().page.exists());
}

#[test]
fn checks_give_typed_results_and_can_be_cancelled() {
    let (catalogue, usual) = (Catalogue::built_in(), VerifyOptions::default());
    let found = catalogue.verify(&of("line-formation", 2), &usual, &Control::new()).unwrap();
    assert_eq!((found.verdict, found.labelled), (Verdict::Holds, 432));
    // Each of these would take minutes or hours.
    let errors = [
        catalogue.verify(&of("line-formation", 5), &usual, &impatient()).unwrap_err(),
        catalogue.wide_check(&WideOptions::default(), &impatient()).unwrap_err(),
        catalogue.worst_case(&of("line-formation", 50), &WorstCaseOptions::default(), &impatient()).unwrap_err(),
    ];
    assert_eq!(errors.map(|error| error.kind()), [ErrorKind::Cancelled; 3]);
    let run = catalogue.run(&of("compression", 9).stages(u64::MAX), &impatient()).unwrap();
    assert_eq!((run.outcome(), run.reason()), (Outcome::Limit, Some("it was interrupted")));
}

#[test]
fn errors_have_kinds() {
    let (desk, catalogue) = (Desk::new(), Catalogue::built_in());
    for (options, kind) in [
        (of("line-formaton", 9), ErrorKind::UnknownName),
        (of("compression", 9).set("lamda", 2), ErrorKind::UnknownName),
        (of("compression", 9).set("lambda", f64::NAN), ErrorKind::Invalid),
        (of("line-formation", 9).scheduler(Scheduler::Bernoulli(0.0)), ErrorKind::Invalid),
        (of("line-formation", 9).max_seconds(Duration::MAX), ErrorKind::Invalid),
        (of("line-formation", 9).start("absent.csv"), ErrorKind::Io),
        (of("line-formation", 9).start("symmetric2"), ErrorKind::Impossible),
    ] {
        assert_eq!(catalogue.run(&options, &Control::new()).unwrap_err().kind(), kind, "{options:?}");
    }
    assert_eq!(Results::open(desk.path("")).err().map(|error| error.kind()), Some(ErrorKind::NoResults));
    let sweep = |n, options: SweepOptions| {
        let spec = Spec::of_runs("one", [of("erosion", n)], 1).unwrap();
        catalogue.sweep(&spec, &options, &Control::new()).err().map(|error| error.kind())
    };
    let out = || SweepOptions::new(desk.path("out"));
    let kinds = [sweep(5, out().shard(0, 0)), sweep(5, out()), sweep(6, out())];
    assert_eq!(kinds, [Some(ErrorKind::Invalid), None, Some(ErrorKind::OtherExperiment)]);
}
