//! A run as JSON Lines: a header, every activation that is not idle, and an end line.

use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;

use serde_json::{Map, Value, json};

use super::{Activation, Ledger, Motion, Observer, Protocol};
use crate::{Counters, Start};

const VERSION: u32 = 1;

/// An observer that writes a trace. If writing fails it stops the run, and [`finish`](Self::finish) gives the error.
pub struct Trace<W: Write> {
    out: BufWriter<W>,
    written: io::Result<()>,
}

impl<W: Write> Trace<W> {
    /// Writes the header. `program` names the protocol, shape and machine, and nothing that varies between their runs.
    pub fn new<P: Protocol>(out: W, program: &str, protocol: &P, start: &Start) -> io::Result<Self> {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        let (program, state) = (json!(program), json!(format!("{:?}", protocol.initial())));
        write!(out, r#"{{"format":"amoebot-trace","version":{VERSION},"program":{program},"state":{state},"#)?;
        write!(out, r#""particles":["#)?;
        for (index, (node, labelling)) in start.nodes().iter().zip(start.labellings()).enumerate() {
            let (comma, port0, clockwise) =
                (if index > 0 { "," } else { "" }, labelling.port0.index(), labelling.clockwise);
            write!(out, r#"{comma}{{"x":{},"y":{},"port0":{port0},"clockwise":{clockwise}}}"#, node.x, node.y)?;
        }
        writeln!(out, "]}}")?;
        Ok(Self { out, written: Ok(()) })
    }

    /// Writes the end line, with the run's `outcome` (such as `done`) and its totals, and returns the writer.
    pub fn finish(mut self, outcome: &str, total: &Counters) -> io::Result<W> {
        self.line(&json!({"end": outcome, "stages": total.stages, "moves": total.moves, "messages": total.messages}));
        self.written?;
        self.out.into_inner().map_err(io::IntoInnerError::into_error)
    }

    fn line(&mut self, line: &Value) {
        if self.written.is_ok() {
            self.written = writeln!(self.out, "{line}");
        }
    }

    fn event(&mut self, mut line: Value, sent: Map<String, Value>, motion: Motion, moved: bool) {
        if !sent.is_empty() {
            line["send"] = sent.into();
        }
        match motion {
            Motion::Stay => {}
            Motion::Contract => line["move"] = "contract".into(),
            Motion::Expand(port) => {
                line["move"] = "expand".into();
                line["port"] = port.index().into();
                line["moved"] = moved.into();
            }
        }
        self.line(&line);
    }
}

impl<P: Protocol, W: Write> Observer<P> for Trace<W> {
    fn activation(&mut self, stage: u64, activation: &Activation<P::State, P::Message>) {
        let Activation { particle, after, actions, moved } = activation;
        let line = json!({"stage": stage, "particle": particle, "state": format!("{:?}", after.state)});
        let sent = actions.sent.iter().map(|(port, message)| (format!("{port:?}"), format!("{message:?}").into()));
        self.event(line, sent.collect(), actions.motion, *moved);
    }

    fn stage_ended(&mut self, _: &Ledger) -> ControlFlow<()> {
        if self.written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}
