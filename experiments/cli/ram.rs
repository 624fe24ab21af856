//! `amoebot ram`.

use std::path::Path;
use std::process::ExitCode;

use amoebot_protocols::machine::Machine;
use amoebot_ram::godel::Godel;
use amoebot_ram::{Notation, Program};
use amoebot_tables::Count;
use serde_json::{Map, Value};

use super::{columns, print};
use crate::error::{Error, Result};
use crate::input::numbers::whole;
use crate::input::text;

/// Run a RAM program or a Turing machine
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  amoebot ram add.ram --input 3,4 --json
  amoebot ram add.ram --input 3,4 --machine godel     # four particles run it
  amoebot ram 1RB1LB_1LA1RZ                           # a Turing machine, compiled to a RAM
  amoebot ram '0+B_1+C_0-BD_1-C*' --print")]
pub(super) struct Args {
    /// A .ram program, or a Turing or register machine in busy beaver notation, in a file or written out
    #[arg(value_name = "FILE")]
    program: String,
    /// The values of the first registers, in order of first appearance
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', value_parser = |text: &str| whole(text.trim()))]
    input: Vec<u64>,
    /// Let particles run it: `godel` or `unary`
    #[arg(long)]
    machine: Option<Machine>,
    /// Give up after this many instructions; all laps of a simple loop count as one
    #[arg(long, value_name = "N", default_value = "200_000_000", value_parser = whole)]
    max_steps: u64,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Print the RAM program instead of running it; with `--machine godel`, its two-register form
    #[arg(long, conflicts_with = "json")]
    print: bool,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let (name, path) = (&args.program, Path::new(&args.program));
    let is_written_out = !path.exists() && !name.contains(['.', '/']) && Notation::translate(name, name).is_some();
    let text = if is_written_out { name.clone() } else { text::read(path)? };
    let notation = Notation::translate(name, &text).transpose().map_err(Error::invalid)?;
    let text = notation.as_ref().map_or(&*text, Notation::program);
    let program = Program::parse(name, text).map_err(Error::invalid)?;
    let (routine, inputs) = program.load(&args.input).map_err(Error::invalid)?;
    if args.print {
        let two_registers = (args.machine == Some(Machine::Godel)).then(|| Godel::new(&routine).to_string());
        print(two_registers.as_deref().unwrap_or(text).trim_end())?;
        return Ok(ExitCode::SUCCESS);
    }

    // Particles cannot be told to give up, so the interpreter first shows that the program ends.
    let values = notation.as_ref().map_or(Ok(args.input.clone()), |notation| notation.inputs(&args.input));
    let values = values.map_err(|error| Error::invalid(error).at(name))?;
    let mut run = program.run(&values, args.max_steps).map_err(Error::impossible)?;
    let mut costs = Map::new();
    if let Some(machine) = args.machine {
        let computed =
            amoebot_forward::compute(machine, &routine, &inputs).map_err(|error| Error::impossible(error).at(name))?;
        run.registers = program.named(&routine, &computed.registers);
        costs.insert("machine".into(), machine.to_string().into());
        costs.insert("engine".into(), if computed.stepped { "stepped" } else { "fast-forward" }.into());
        for (field, count) in [("stages", computed.stages), ("moves", computed.moves), ("messages", computed.messages)]
        {
            insert_count(&mut costs, field, count, args.json);
        }
    }

    let mut fields = Map::new();
    let is_turing = matches!(notation, Some(Notation::Turing(_)));
    for field in ["steps", "ones"].into_iter().filter(|_| is_turing) {
        let register = run.registers.iter().filter(|(name, _)| name == field);
        fields.extend(register.map(|(name, value)| (name.clone(), Value::from(*value))));
    }
    insert_count(&mut fields, if is_turing { "ram_steps" } else { "steps" }, run.steps, args.json);
    insert_count(&mut fields, "jumps", run.jumps, args.json);
    fields.extend((run.operations > 0).then(|| ("operations".into(), run.operations.into())));
    fields.append(&mut costs);
    let registers: Map<_, _> = run.registers.into_iter().map(|(name, value)| (name, value.into())).collect();
    if args.json {
        fields.insert("registers".into(), registers.into());
        print(Value::Object(fields))?;
    } else {
        print(format_args!("{}\n\n{}", table(&fields, ""), table(&registers, "register ")))?;
    }
    Ok(ExitCode::SUCCESS)
}

/// As in a run's JSON, a count that passes 64 bits is null, and its digits are in the field that ends in `_exact`.
fn insert_count(fields: &mut Map<String, Value>, field: &str, count: impl ToString, is_json: bool) {
    let count: Count = count.to_string().parse().expect("these are digits");
    if is_json {
        fields.insert(field.into(), count.to_u64().into());
        fields.insert(format!("{field}_exact"), count.to_string().into());
    } else {
        fields.insert(field.into(), count.brief().into());
    }
}

fn table(fields: &Map<String, Value>, prefix: &str) -> String {
    let row = |(name, value): (_, &Value)| {
        vec![format!("{prefix}{name}"), value.as_str().map_or_else(|| value.to_string(), String::from)]
    };
    columns(&fields.iter().map(row).collect::<Vec<_>>())
}
