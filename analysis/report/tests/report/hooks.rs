//! What a report asks of its caller.

use std::sync::Mutex;

use amoebot_report::{Error, Hooks, Progress, Step, report_with};

use super::*;

#[test]
fn a_caller_follows_the_report_in_its_own_pool_and_can_stop_it_anywhere() {
    let folder = TempDir::new().unwrap();
    store(&folder, two_schedulers());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let follow = |stop_after: usize| {
        let seen = Mutex::new(Vec::new());
        let progress = |progress: Progress| {
            assert!(pool.current_thread_index().is_some());
            seen.lock().unwrap().push((progress.step, progress.done));
        };
        let cancelled = || seen.lock().unwrap().len() >= stop_after;
        let mut hooks = Hooks::default();
        (hooks.progress, hooks.cancelled) = (&progress, &cancelled);
        let written = pool.install(|| report_with(folder.path(), &Options::default(), hooks));
        (written, seen.into_inner().unwrap().pop().unwrap())
    };
    assert!(matches!(follow(5), (Err(Error::Cancelled), (Step::Reading, 5))));
    assert!(matches!(follow(26), (Err(Error::Cancelled), (Step::Drawing, 2))));
    assert!(!folder.path().join("figures").exists());
    assert!(matches!(follow(usize::MAX), (Ok(_), (Step::Picturing, 1))));
}

#[test]
fn the_page_shows_one_modest_finished_run_of_each_experiment() {
    let mut records = [curve("synchronous", |n, _| n), curve("uniform", |n, _| n)].concat();
    let mut of_comb = |n, outcome, steps| {
        let run = Run { start: "comb".into(), outcome, steps, ..record("uniform", n, 0, 5).run };
        records.push(Record { run, ..Record::default() });
    };
    of_comb(20, Outcome::Done, 0);
    of_comb(40, Outcome::Limit, 0);
    of_comb(80, Outcome::Done, 1 << 40);
    let folder = TempDir::new().unwrap();
    store(&folder, records);
    let picture = |run: &Run| Some(format!("<svg id=\"{} {}\"/>", run.start, run.n));
    let mut hooks = Hooks::default();
    hooks.picture = &picture;
    let page = fs::read_to_string(report_with(folder.path(), &Options::default(), hooks).unwrap().page).unwrap();
    let sources: Vec<_> =
        page.split("<img src=\"data:image/svg+xml,").skip(1).flat_map(|rest| rest.split('"').next()).collect();
    assert_eq!(sources, ["%3Csvg id=%22blob 128%22/%3E", "%3Csvg id=%22comb 20%22/%3E"]);
}
