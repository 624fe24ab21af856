//! `.ram` text: the interpreter, the notations, and printing.

use amoebot_ram::{Listing, Notation, Program, Run};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn run(text: &str, inputs: &[u64]) -> Result<Run, String> {
    Program::parse("test.ram", text).and_then(|program| program.run(inputs, 100_000)).map_err(|error| error.to_string())
}

fn run_notation(machine: &str) -> Run {
    let notation = Notation::translate("machine", machine).unwrap().unwrap();
    run(notation.program(), &notation.inputs(&[]).unwrap()).unwrap()
}

fn value(run: &Run, register: &str) -> u64 {
    run.registers.iter().find(|(name, _)| name == register).unwrap().1
}

#[test]
fn register_machine_champions() {
    let champions =
        [("0+B_1+C_0-BD_1-C*", 10, 0), ("0-DB_0+C_1-ED_1+A_1-B*", 24, 2), ("0+B_1-FC_1+D_0-CE_0+A_1-A*", 49, 4)];
    for (machine, steps, first) in champions {
        let run = run_notation(machine);
        assert_eq!((run.steps, value(&run, "r0"), value(&run, "r1")), (steps, first, 0), "{machine}");
    }
}

#[test]
fn a_register_machine_takes_a_step_to_test_a_register_that_never_grows() {
    for (machine, steps) in [("1-BC_0+A_2+*", 2), ("3-AB_2-BC_1-C*", 3), ("0+B_0+C_1-DD_0-C*", 8)] {
        assert_eq!(run_notation(machine).steps, steps, "{machine}");
    }
    let notation = Notation::translate("machine", "1-A*").unwrap().unwrap();
    assert!(notation.inputs(&[0, 0, 1]).unwrap_err().to_string().contains("its last register is r1"));
}

#[test]
fn turing_machine_champions() {
    let champions = [("1RB1LB_1LA1RZ", 6, 4), ("1RB1LB_1LA0LC_1RZ1LD_1RD0RA", 107, 13), ("1RB2LB1RZ_2LA2RB1LB", 38, 9)];
    for (machine, steps, ones) in champions {
        let run = run_notation(machine);
        assert_eq!((value(&run, "steps"), value(&run, "ones")), (steps, ones), "{machine}");
    }
}

#[test]
fn bad_notation_is_located() {
    for (machine, place) in [("1RB1LB_1LA", "m:1:8"), ("1RB1XB_1LA1RZ", "m:1:4"), ("0+B_1+Q", "m:1:5")] {
        let error = Notation::translate("m", machine).unwrap().unwrap_err().to_string();
        assert!(error.contains(place), "{error}");
    }
    assert!(Notation::translate("m", "halt").is_none());
}

#[test]
fn a_register_that_is_given_a_value_makes_no_jump() {
    let text = "testdec a end\ntestdec b end\ninc a\nend:";
    assert_eq!(run(text, &[1]).map(|run| (run.steps, run.jumps)), Ok((1, 1)));
    assert_eq!(run(text, &[1, 1]).map(|run| (run.steps, run.jumps)), Ok((3, 0)));
}

#[test]
fn titles_and_the_papers_spelling_change_nothing() {
    let plain = run("l: testdec a end\ninc b\ntestdec z l\nend: halt", &[5]);
    for title in ["", "Moves a to b\n", "\nExample: addition\n\n", "my own little adder\n"] {
        assert_eq!(run(&format!("{title}l: TestDec(a, end)\nInc(b)\ntestdec z l # again\nend:"), &[5]), plain);
    }
}

#[test]
fn errors_name_the_cause_and_the_place() {
    let cases = [
        ("inc a\nincc b", "did you mean `inc`", "2:1"),
        ("Incc b", "did you mean `inc`", "1:1"),
        ("jump b\nhalt", "unknown instruction `jump`", "1:1"),
        ("loop: testdec a lop", "did you mean `loop`", "1:17"),
        ("a: inc x\na: halt", "defined twice", "2:1"),
        ("drop 6", "0 to 5", "1:6"),
        ("testdec a", "a register and a label", "1:1"),
        ("l: ifleaders 4 l", "1, 2 or 3", "1:14"),
        ("# nothing", "no instructions", "1:1"),
        ("l: inc a\ntestdec z l", "never ends", "test.ram"),
        ("inc a\nl: testdec z m\nm: testdec z l", "has not ended", "test.ram"),
        ("l: ifleaders 1 l", "has not ended", "test.ram"),
    ];
    for (text, cause, place) in cases {
        let error = run(text, &[]).unwrap_err();
        assert!(error.contains(cause) && error.contains(place), "{text}: {error}");
    }
    assert!(run("inc a", &[1, 2]).unwrap_err().contains("2 inputs"));
}

/// Random statements as (keyword, register, target). Register 3 is never incremented.
fn random_statements(rng: &mut Xoshiro256PlusPlus) -> Vec<(&'static str, usize, usize)> {
    let length = rng.random_range(1..10);
    let statement = |_| match rng.random_range(0..10) {
        0 => ("ifleaders", rng.random_range(1..=3), rng.random_range(0..=length)),
        1 => ("advance", 0, 0),
        2..5 => ("inc", rng.random_range(0..3), 0),
        _ => ("testdec", rng.random_range(0..4), rng.random_range(0..=length)),
    };
    (0..length).map(statement).collect()
}

fn text_of(statements: &[(&str, usize, usize)]) -> String {
    let line = |(at, &(keyword, register, target))| match keyword {
        "inc" => format!("l{at}: inc r{register}\n"),
        "testdec" => format!("l{at}: testdec r{register} l{target}\n"),
        "ifleaders" => format!("l{at}: ifleaders {register} l{target}\n"),
        _ => format!("l{at}: {keyword}\n"),
    };
    let lines: String = statements.iter().enumerate().map(line).collect();
    format!("registers r0 r1 r2 r3\n{lines}l{}:", statements.len())
}

#[test]
fn linking_changes_no_count() {
    let (mut rng, mut jumped) = (Xoshiro256PlusPlus::seed_from_u64(1), 0);
    for _ in 0..3_000 {
        let statements = random_statements(&mut rng);
        let inputs = [(); 3].map(|()| rng.random_range(0..9));
        let (mut values, mut at, mut counts) = ([inputs[0], inputs[1], inputs[2], 0], 0, [0; 2]);
        for _ in 0..2_000 {
            let Some(&(keyword, register, target)) = statements.get(at) else { break };
            at += 1;
            match keyword {
                "inc" => values[register] += 1,
                "testdec" if values[register] > 0 => values[register] -= 1,
                "testdec" => at = target,
                "ifleaders" if register == 1 => at = target,
                _ => {}
            }
            counts[usize::from(register == 3)] += u128::from(matches!(keyword, "inc" | "testdec"));
        }
        if at == statements.len() {
            let run = run(&text_of(&statements), &inputs).unwrap();
            let after: Vec<u64> = run.registers.iter().map(|(_, value)| *value).collect();
            assert_eq!(([run.steps, run.jumps], &after[..]), (counts, &values[..]), "{statements:?}");
            jumped += u32::from(run.jumps > 1);
        }
    }
    assert!(jumped > 50, "{jumped}");
}

#[test]
fn a_listing_links_back_to_the_same_routines() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    for _ in 0..2_000 {
        let text = text_of(&random_statements(&mut rng));
        let program = Program::parse("random", &text).unwrap();
        let link = |program: &Program| [1, 2, 3].map(|leaders| program.link(leaders).unwrap());
        let reprint = |program: &Program| Program::parse("listing", &Listing(&link(program)).to_string()).unwrap();
        assert_eq!(link(&reprint(&program)), link(&program), "{text}");
    }
}
