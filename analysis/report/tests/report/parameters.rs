//! A protocol's own parameters as dimensions.

use amoebot_tables::{Sample, Value};

use super::*;

/// A run of a protocol that never ends, whose perimeter falls by the product of its `parameters` in each stage.
fn timed(protocol: &str, parameters: &[(&str, u64)]) -> Record {
    let rate: u64 = parameters.iter().map(|parameter| parameter.1).product();
    let sample = |stage: u64| Sample { stage, measure: "perimeter".into(), value: (3000 - rate * stage) as f64 };
    let parameters = parameters.iter().chain(&[("duration", 200)]);
    let parameters = parameters.map(|&(name, value)| (name.to_owned(), Value::Whole(value))).collect();
    let run = Run { protocol: protocol.into(), parameters, ..record("uniform", 9, 0, 200).run };
    Record { run, series: [0, 100, 200].map(sample).into(), ..Record::default() }
}

/// The same run as an older folder has it: stopped by a limit, and with its parameter only after its name.
fn older(mut record: Record) -> Record {
    record.run = Run { parameters: BTreeMap::new(), outcome: Outcome::Limit, max_stages: Some(200), ..record.run };
    record
}

fn compression(lambda: u64) -> Record {
    timed(&format!("compression:{lambda}"), &[("lambda", lambda)])
}

#[test]
fn a_parameter_after_the_protocols_name_is_a_dimension_in_new_and_in_older_rows() {
    let [new, old] = [[10, 2].map(compression), [10, 2].map(compression).map(older)];
    for records in [new.to_vec(), old.to_vec(), vec![new[0].clone(), old[1].clone()]] {
        let figure = |name, x, only| json!({"name": name, "y": "perimeter", "x": x, "only": only});
        let figures = [
            figure("a", "protocol", json!({"protocol": "compression"})),
            figure("b", "lambda", json!({"protocol": "compression:2"})),
            figure("c", "lambda", json!({"lambda": 10.0})),
            figure("d", "n", json!({"lambda": "compression:2"})),
        ];
        let report = Report::with(records, json!({ "figure": figures })).unwrap();
        let values =
            ["final-perimeter", "a", "b", "c", "d"].map(|name| report.column(&format!("figures/{name}.csv"), "value"));
        assert_eq!(values, ["2600 1000", "2600 1000", "2600", "1000", "2600"]);
        assert_eq!(report.column("figures/series-perimeter.csv", "value"), "3000 2800 2600 3000 2000 1000");
        assert_eq!(report.column("statistics/means.csv", "protocol"), "compression:2 compression:10");
        assert_eq!(report.column("statistics/means.csv", "lambda"), "2 10");
        for name in ["final-perimeter", "a"] {
            assert!(report.text(&format!("figures/{name}.svg")).contains(">λ</tspan></text>"), "{name}");
        }
    }
}

#[test]
fn an_older_family_of_the_users_keeps_its_axis_and_joins_newer_rows() {
    let bloom = |rate: u64| timed(&format!("bloom:{rate}"), &[("rate", rate)]);
    let options = json!({"figure": [{"x": "lambda", "y": "perimeter"}]});
    let report = Report::with(vec![older(bloom(1)), older(bloom(2))], options).unwrap();
    assert!(
        ["custom-1", "final-perimeter"]
            .iter()
            .all(|name| report.text(&format!("figures/{name}.svg")).contains("parameter of bloom"))
    );
    assert_eq!(Report::of(vec![older(bloom(1)), bloom(2)]).column("statistics/means.csv", "rate"), "1 2");
}

#[test]
fn each_named_parameter_is_a_dimension_and_none_is_pooled() {
    let grid = [1, 2].into_iter().flat_map(|lambda| [1, 3, 5].map(|gamma| [("lambda", lambda), ("gamma", gamma)]));
    let mut records: Vec<_> = grid.map(|parameters| timed("separation", &parameters)).collect();
    let report = Report::of(records.clone());
    assert_eq!(report.column("statistics/means.csv", "perimeter_mean"), "2800 2600 2400 1800 2000 1000");
    assert_eq!(report.column("figures/final-perimeter.csv", "gamma"), "1 1 3 3 5 5");
    let figure = report.text("figures/final-perimeter.svg");
    assert!(figure.contains(">γ</tspan></text>") && figure.contains(">λ</tspan> = 2"));

    let map = report.words("map-perimeter");
    assert!(
        ["γ", "λ", "final perimeter", "2,800", "1,000"].iter().all(|word| map.iter().any(|text| text == word)),
        "{map:?}"
    );
    // The page opens with a measure, since the stages were given.
    assert!(report.text("report.html").split("<figure id=").nth(1).unwrap().starts_with("\"figure-final-perimeter"));

    records.push(records[0].clone());
    records[6].run.parameters.insert("duration".into(), Value::Whole(400));
    let report =
        Report::with(records, json!({"figure": [{"x": "stages", "only": {"lambda": 1, "gamma": 1}}]})).unwrap();
    assert_eq!(report.column("figures/custom-1.csv", "duration"), "200 400");
}

#[test]
fn a_slip_in_a_parameters_name_is_refused_before_any_run() {
    let options: Options = serde_json::from_value(json!({"figure": [{"group": "gama"}]})).unwrap();
    let error = options.check(&["lambda", "gamma"]).unwrap_err().to_string();
    assert!(error.starts_with("unknown parameter `gama`") && error.ends_with("n, gamma, lambda"), "{error}");
    options.check(&["gama"]).unwrap();
}

#[test]
fn stages_that_were_given_have_no_law() {
    let mut records = curve("uniform", |n, _| n.pow(3));
    records
        .iter_mut()
        .for_each(|Record { run, .. }| run.parameters = [("duration".into(), Value::Whole(run.n.pow(3)))].into());
    assert_eq!(Report::of(records).column("statistics/growth.csv", "quantity"), "rounds messages");
}
