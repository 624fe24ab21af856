//! Lists of nodes in JSON that are no rows of numbers: objects such as `{"x": 0, "y": 1}`, or one number to a line.

use serde::de::IgnoredAny;
use serde_json::{Deserializer, Value};

use super::Row;
use super::columns::Columns;
use super::line::Line;

/// Whether `text` is such a list, or JSON Lines of such objects.
pub(super) fn is_list(text: &str) -> bool {
    let text = text.trim();
    let is_object = |text: &str| text.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with(['"', '\'']));
    match text.strip_prefix('[') {
        Some(items) => is_object(items.trim_start()) || items.lines().nth(1).is_some_and(|line| line.trim() == "["),
        None => is_object(text) && text.ends_with('}'),
    }
}

pub(super) fn parse(text: &str) -> Result<Vec<Row>, String> {
    let mut values = Deserializer::from_str(text).into_iter::<IgnoredAny>();
    values.try_for_each(|value| value.map(drop)).map_err(|cause| format!("this is not valid JSON: {cause}"))?;
    // The items are taken one at a time, so that each knows its line.
    let mut rest = text.trim_start().strip_prefix('[').unwrap_or(text);
    let (mut rows, mut counted, mut number) = (Vec::new(), 0, 1);
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == ',' || c == ']');
        let at = text.len() - rest.len();
        number += text[std::mem::replace(&mut counted, at)..at].matches('\n').count() as u32;
        let mut items = Deserializer::from_str(rest).into_iter();
        let Some(item) = items.next() else { return Ok(rows) };
        rows.push(row(number, &item.map_err(|cause| format!("line {number}: {cause}"))?)?);
        rest = &rest[items.byte_offset()..];
    }
}

fn row(number: u32, item: &Value) -> Result<Row, String> {
    let no_node = || {
        format!(r#"line {number}: this is no node; a list in JSON is like [{{"x": 0, "y": 0}}, {{"x": 1, "y": 0}}]"#)
    };
    let (columns, values) = match item {
        Value::Array(values) => (Columns::PLAIN, Vec::from_iter(values)),
        Value::Object(fields) => {
            let columns = Columns::named(&Line::new(number, fields.keys().map(String::as_str))).ok_or_else(no_node)?;
            (Columns { width: fields.len(), ..columns }, Vec::from_iter(fields.values()))
        }
        _ => return Err(no_node()),
    };
    if columns.all().filter_map(|column| values.get(column)).any(|value| value.is_array() || value.is_object()) {
        return Err(no_node());
    }
    let cells = Vec::from_iter(values.into_iter().map(Value::to_string));
    columns.row(&Line::new(number, cells.iter().map(String::as_str)))
}
