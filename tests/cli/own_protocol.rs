//! A user's protocol through the public API, with the faults that a first attempt has.

use std::process::ExitCode;

use amoebot::{Actions, Catalogue, Experiment, Mail, Port, Protocol, View};
use amoebot_tables::Outcome;

use crate::support::Desk;

/// Counts to `limit`, but panics on the way if it has two neighbours.
struct Counting {
    limit: u8,
}

impl Protocol for Counting {
    type State = u8;
    type Message = ();

    fn initial(&self) -> u8 {
        0
    }

    fn activate(&self, count: &mut u8, view: View, _: &Mail<()>, actions: &mut Actions<()>) {
        let neighbours = Port::ALL.into_iter().filter(|&port| !view.is_empty(port)).count();
        assert!(*count < 5 || neighbours < 2 || view.is_expanded() && neighbours < 3, "crowded");
        if *count == 0 && neighbours == 0 {
            actions.expand(Port::new(0));
        }
        *count = self.limit.min(*count + 1);
    }
}

fn execute(limit: u8, desk: &Desk, arguments: &str) -> ExitCode {
    let experiment = Experiment::concurrent(Counting { limit }, |particles| particles.iter().all(|p| p.tail.is_none()));
    let arguments = arguments.split(' ').map(|word| word.strip_prefix('@').map_or(word.into(), |name| desk.path(name)));
    Catalogue::built_in().with("counting", "counts", experiment).execute(arguments)
}

#[test]
fn a_panic_and_a_missed_goal_are_rows_and_the_sweep_goes_on() {
    let desk = Desk::new();
    desk.write("spec.toml", "protocol = 'counting'\nstart = 'line'\nn = [1, 2, 3]");
    assert_eq!(execute(9, &desk, "sweep @spec.toml --out @out --no-report"), ExitCode::FAILURE);
    let runs: Vec<_> = desk.records("out").into_iter().map(|record| record.run).collect();
    assert_eq!(
        runs.iter().map(|run| run.outcome).collect::<Vec<_>>(),
        [Outcome::Stuck, Outcome::Done, Outcome::Failed]
    );
    let reason = runs[2].reason.as_ref().unwrap();
    assert!(reason.contains("crowded") && reason.contains("own_protocol.rs"), "{reason}");
    assert!(runs[2].command.contains("run --protocol counting --n 3 --start line"));
    assert_eq!(execute(9, &desk, "run --protocol counting --start line --n 3 --final @end.csv"), ExitCode::FAILURE);
    assert_eq!(desk.read("end.csv"), "0,0\n1,0\n2,0\n");
}

#[test]
fn an_edited_protocol_is_not_mixed_with_its_older_results() {
    let desk = Desk::new();
    desk.write("spec.toml", "protocol = 'counting'\nn = 2\nrepeats = 3");
    assert_eq!(execute(3, &desk, "sweep @spec.toml --out @out --no-report"), ExitCode::SUCCESS);
    desk.write("spec.toml", "protocol = 'counting'\nn = 2\nrepeats = 4");
    assert_eq!(execute(4, &desk, "sweep @spec.toml --out @out --no-report"), ExitCode::from(2));
    assert_eq!(desk.records("out").len(), 3);
    assert_eq!(execute(3, &desk, "sweep @spec.toml --out @out --no-report"), ExitCode::SUCCESS);
}
