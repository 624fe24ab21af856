//! The two examples and the crate's doc example of the first release, word for word, must compile and run.
//!
//! Each reads the arguments of its process. So this test has no harness, and starts itself again to be one of them.

use std::process::{Command, ExitCode};

macro_rules! released {
    ($($name:ident)*) => {$(
        mod $name {
            include!(concat!("fixtures/released/programs/", stringify!($name), ".rs"));
            pub const MAIN: fn() -> std::process::ExitCode = main;
        }
    )*};
}

released!(bloom voter boundary);

const WHICH: &str = "AMOEBOT_RELEASED_PROGRAM";

#[track_caller]
fn prints(program: &str, arguments: &str, status: i32, expected: &str) {
    let mut command = Command::new(std::env::current_exe().unwrap());
    let output = command.env(WHICH, program).args(arguments.split(' ')).output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(output.status.code() == Some(status) && text.contains(expected), "{program} {arguments}: {text}");
}

fn main() -> ExitCode {
    match std::env::var(WHICH).as_deref() {
        Ok("bloom") => return bloom::MAIN(),
        Ok("voter") => return voter::MAIN(),
        Ok("boundary") => return boundary::MAIN(),
        _ => {}
    }
    prints("bloom", "run --protocol bloom --n 100", 0, "done: bloom, n = 100");
    prints("bloom", "verify --protocol bloom --n 2", 0, "holds: bloom");
    prints("voter", "run --protocol voter:0.50 --n 100 --json", 0, r#""protocol":"voter:0.5""#);
    prints("voter", "run --protocol voter:2", 2, "P must be from 0 to 1");
    prints("voter", "run --protocol voter", 2, "voter:P");
    prints("boundary", "list", 0, "marks the boundary");
    prints("boundary", "run --protocol boundary", 0, "\nreleased_programs");
    ExitCode::SUCCESS
}
