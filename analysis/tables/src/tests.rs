//! A folder gives back what was put in, wherever its writer died.

use std::fs;
use std::path::Path;

use crate::*;

fn record(run_id: u64) -> Record {
    let huge: Count =
        format!("{run_id}7{}", "0".repeat(if run_id.is_multiple_of(100) { 50_000 } else { 0 })).parse().unwrap();
    let work = [None, Some(7.into()), Some(Count::from_log10(1234.5))][run_id as usize / 3 % 3].clone();
    let counters =
        Counters { stages: huge.clone(), rounds: u64::MAX.into(), moves: run_id.into(), messages: 0.into(), work };
    let run = Run {
        run_id,
        protocol: "=1+1, \"é\"".into(),
        shape: run_id.is_multiple_of(3).then(|| "disc".into()),
        leaders: run_id.is_multiple_of(5).then_some(3),
        relative_error: run_id.is_multiple_of(7).then_some(0.25),
        counters: counters.clone(),
        command: "x".repeat(4000),
        results_version: 1 + run_id % 2,
        straightening: run_id.is_multiple_of(2).then(|| "parallel".into()),
        time: counters.work.as_ref().map(|work| Time::of(work, 0.5)),
        crashed: (0..run_id % 3).collect(),
        ..Run::default()
    };
    let traffic = Traffic { phase: "a".into(), kind: "b".into(), sent: huge, ..Traffic::default() };
    let sample = Sample { stage: run_id, measure: "perimeter".into(), value: -1.5 };
    let phases = vec![Phase { phase: "a".into(), counters }; run_id as usize % 3];
    Record { run, phases, messages: vec![traffic; run_id as usize % 2], series: vec![sample; run_id as usize % 4] }
}

fn folder(path: &Path) -> Folder {
    let folder = Folder::lock(path).unwrap();
    folder.set_manifest(&Manifest { format_version: Manifest::FORMAT_VERSION, ..Manifest::default() }).unwrap();
    folder
}

fn ids(path: &Path) -> Vec<u64> {
    Results::open(path).unwrap().records().unwrap().map(|record| record.unwrap().run.run_id).collect()
}

fn append(folder: &Folder, ids: impl IntoIterator<Item = u64>) {
    let journal = folder.journal().unwrap();
    ids.into_iter().for_each(|id| journal.append(&record(id)).unwrap());
    journal.sync().unwrap();
}

#[test]
fn records_come_back_sorted_and_whole_across_batches_and_row_groups() {
    let dir = tempfile::tempdir().unwrap();
    let shuffled = (0..3100).map(|i| Ok(record(i * 7 % 3000)));
    assert_eq!(folder(dir.path()).store(shuffled).unwrap(), Stored { runs: 3000, duplicates: 100 });
    let read: Vec<_> = Results::open(dir.path()).unwrap().records().unwrap().map(Result::unwrap).collect();
    let mut expected: Vec<_> = (0..3000).map(record).collect();
    expected.sort_by_key(|record| record.run.shape.clone());
    assert!(read == expected);
}

#[test]
fn parameters_are_columns_that_sort_as_numbers_and_take_the_widest_type() {
    let with = |run_id, parameters: &[(&str, Value)]| {
        let mut record = record(run_id);
        parameters.iter().for_each(|(name, value)| record.run.set(name, value.clone()));
        record
    };
    let (whole, real, text) = (Value::Whole, Value::Real, |text: &str| Value::Text(text.into()));
    let dir = tempfile::tempdir().unwrap();
    let folder = folder(dir.path());
    let written = [
        with(1, &[("a", whole(10)), ("b", whole(7)), ("c", whole(3))]),
        with(2, &[("a", real(9.5)), ("b", text("=x"))]),
        with(4, &[("a", real(-2.0))]),
        with(5, &[]),
    ];
    let journal = folder.journal().unwrap();
    written.iter().for_each(|record| journal.append(record).unwrap());
    journal.sync().unwrap();
    let read = || Results::open(dir.path()).unwrap().records().unwrap().map(Result::unwrap).collect::<Vec<_>>();
    assert!(read() == written);

    folder.settle().unwrap();
    let widened = with(1, &[("a", real(10.0)), ("b", text("7")), ("c", whole(3))]);
    assert!(read() == [written[3].clone(), written[2].clone(), written[1].clone(), widened]);
    export_csv(&Results::open(dir.path()).unwrap(), dir.path()).unwrap();
    let csv = fs::read_to_string(dir.path().join("runs.csv")).unwrap();
    let ends = [",a,b,c", "1,,,", ",-2.0,,", ",9.5,'=x,", ",10.0,7,3"];
    assert!(csv.lines().zip(ends).all(|(line, end)| line.ends_with(end)));
}

#[test]
fn a_journal_cut_anywhere_keeps_its_whole_entries_and_takes_more() {
    let dir = tempfile::tempdir().unwrap();
    let (folder, path) = (folder(dir.path()), dir.path().join("journal.bin"));
    append(&folder, [1]);
    let first = fs::read(&path).unwrap().len();
    append(&folder, [2]);
    let both = fs::read(&path).unwrap();
    // Zeros in place of the entry's own last zeros would leave it whole.
    let last = both.iter().rposition(|&byte| byte != 0).unwrap();
    for cut in [first, first + 1, first + 15, first + 16, first + 17, last] {
        // A power cut can also leave zeros where the data should be.
        for zeros in [0, 64] {
            fs::write(&path, [&both[..cut], &vec![0; zeros]].concat()).unwrap();
            assert_eq!(ids(dir.path()), [1]);
            append(&folder, [4]);
            assert_eq!(ids(dir.path()), [1, 4]);
        }
    }
}

#[test]
fn a_writer_may_die_between_any_two_moves_of_its_new_tables() {
    let files = ["runs.parquet", "phases.parquet", "messages.parquet", "series.parquet", "journal.bin"];
    let new = tempfile::tempdir().unwrap();
    folder(new.path()).store([1, 2, 4].map(record).map(Ok).into_iter()).unwrap();
    fs::write(new.path().join("journal.bin"), "").unwrap();
    for moved in 0..1 << files.len() {
        let dir = tempfile::tempdir().unwrap();
        let old = folder(dir.path());
        old.store([2].map(record).map(Ok).into_iter()).unwrap();
        append(&old, [4, 1]);
        drop(old);
        fs::create_dir(dir.path().join(".ready")).unwrap();
        for (bit, file) in files.iter().enumerate() {
            let place = dir.path().join(if moved >> bit & 1 == 1 { "" } else { ".ready" });
            fs::copy(new.path().join(file), place.join(file)).unwrap();
        }
        assert_eq!(ids(dir.path()), [1, 2, 4]);
        Folder::lock(dir.path()).unwrap().settle().unwrap();
        assert_eq!(ids(dir.path()), [1, 2, 4]);
        assert!(!dir.path().join(".ready").exists() && !dir.path().join("journal.bin").exists());
    }
}

#[test]
fn a_failed_rewrite_leaves_the_old_tables() {
    let dir = tempfile::tempdir().unwrap();
    let folder = folder(dir.path());
    folder.store([1].map(record).map(Ok).into_iter()).unwrap();
    assert!(folder.store([Ok(record(2)), Err(Error::NoResults("part".into()))].into_iter()).is_err());
    assert_eq!(ids(dir.path()), [1]);
    assert!(!dir.path().join(".draft").exists());
}

#[test]
fn csv_keeps_text_as_text() {
    let dir = tempfile::tempdir().unwrap();
    folder(dir.path()).store([1].map(record).map(Ok).into_iter()).unwrap();
    export_csv(&Results::open(dir.path()).unwrap(), dir.path()).unwrap();
    let runs = fs::read_to_string(dir.path().join("runs.csv")).unwrap();
    assert!(runs.lines().nth(1).unwrap().starts_with("1,\"'=1+1, \"\"é\"\"\",,"), "{runs}");
    assert!(runs.contains(",,18446744073709551615,19.26"), "a count past 2^63 has digits but no integer");
    assert_eq!(
        fs::read_to_string(dir.path().join("series.csv")).unwrap(),
        "run_id,stage,measure,value\n1,1,perimeter,-1.5\n"
    );
}
