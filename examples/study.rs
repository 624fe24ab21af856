//! A whole study through the typed library: a sweep with progress, its rows, and its report.
//!
//!     cargo run --release --example study -- results

use std::collections::BTreeMap;

use amoebot::{Catalogue, Control, Results, RunOptions, Spec, SweepOptions};

const REPEATS: u64 = 10;

fn main() -> amoebot::Result<()> {
    let out = std::env::args().nth(1).unwrap_or("results".into());
    let catalogue = Catalogue::built_in();
    let compress = RunOptions::new().protocol("compression").start("line").n(50).stages(2_000_000);
    let spec = Spec::of_runs("lambda", (1..=6).map(|lambda| compress.clone().set("lambda", lambda)), REPEATS)?;

    let control = Control::new().on_progress(|progress| eprintln!("{} {}", progress.done, progress.unit));
    let swept = catalogue.sweep(&spec, &SweepOptions::new(&out), &control)?;
    println!("{}", swept.summary);

    let results = Results::open(&out)?;
    let mut perimeters = BTreeMap::<_, f64>::new();
    for run in results.runs()? {
        let run = run?;
        *perimeters.entry(run.row()["lambda"].to_string()).or_default() += run.measures()["perimeter"];
    }
    for (lambda, sum) in perimeters {
        println!("lambda {lambda}: mean perimeter {:.1}", sum / REPEATS as f64);
    }
    println!("{}", catalogue.report(&results, &results.report_options()?, &Control::new())?.page.display());
    Ok(())
}
