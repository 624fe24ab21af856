//! A table, as CSV for programs and as HTML and LaTeX for readers.

use amoebot_print::{Text, escape};

use crate::statistics::Estimate;
use crate::study::{Setting, dimensions};
use crate::value::Value;

/// Readers are shown no more rows than this. The CSV file has them all.
const MOST_SHOWN: usize = 400;

/// Stands for a value that there is not. Readers are not shown a column that has nothing else.
pub const DASH: &str = "–";

/// The rows of one table have the same fields in the same order.
pub struct Row {
    setting: Setting,
    /// Rows with the same heading stand under it together.
    heading: Text,
    shown: Vec<(String, Text)>,
    remarks: Vec<(String, Text)>,
    data: Vec<(String, String)>,
}

impl Row {
    pub fn new(setting: &Setting) -> Self {
        Self {
            setting: setting.clone(),
            heading: Text::default(),
            shown: Vec::new(),
            remarks: Vec::new(),
            data: Vec::new(),
        }
    }

    pub fn under(self, heading: Text) -> Self {
        Self { heading, ..self }
    }

    /// Adds a field for readers. A row without any is for programs only.
    pub fn show(mut self, column: &str, text: impl Into<Text>) -> Self {
        self.shown.push((column.to_owned(), text.into()));
        self
    }

    /// Adds a field for readers that is too long for print, and so stands last and in HTML only.
    pub fn remark(mut self, column: &str, text: String) -> Self {
        self.remarks.push((column.to_owned(), text.into()));
        self
    }

    /// The same row without its fields for readers.
    pub fn for_programs(self) -> Self {
        Self { shown: Vec::new(), ..self }
    }

    pub fn is_shown(&self) -> bool {
        !self.shown.is_empty()
    }

    fn fields(&self, with_remarks: bool) -> impl Iterator<Item = &(String, Text)> {
        self.shown.iter().chain(self.remarks.iter().filter(move |_| with_remarks))
    }

    /// Adds a field for programs.
    pub fn data(mut self, column: &str, value: Option<impl ToString>) -> Self {
        self.data.push((column.to_owned(), value.map_or(String::new(), |value| value.to_string())));
        self
    }

    /// Adds a number for programs.
    pub fn number(self, column: &str, number: Option<impl Into<Value>>) -> Self {
        self.data(column, number.map(|number| number.into().literal()))
    }

    /// Adds the fields of an estimate, with logarithms for programs whose floats end at 10^308.
    pub fn estimate(self, column: &str, estimate: Option<Estimate>) -> Self {
        let interval = estimate.and_then(|estimate| estimate.interval);
        let parts =
            [("", estimate.map(|e| e.value)), ("_low", interval.map(|i| i.0)), ("_high", interval.map(|i| i.1))];
        let row = parts.iter().fold(self, |row, (part, value)| row.number(&format!("{column}{part}"), *value));
        parts.iter().fold(row, |row, (part, value)| {
            row.data(&format!("{column}{part}_log10"), value.and_then(Value::log10).map(|log10| format!("{log10:.9}")))
        })
    }
}

/// `rows` with a header. The parameters come first.
pub fn csv(rows: &[Row]) -> Vec<u8> {
    let dimensions = dimensions(rows.iter().map(|row| &row.setting));
    let mut out = csv::Writer::from_writer(Vec::new());
    let mut write =
        |fields: Vec<&str>| out.write_record(fields.into_iter().map(escape::spreadsheet)).expect("rows are alike");
    if let Some(first) = rows.first() {
        write(dimensions.iter().map(|d| d.name()).chain(first.data.iter().map(|field| field.0.as_str())).collect());
    }
    for row in rows {
        write(
            dimensions
                .iter()
                .map(|&d| row.setting.word(d))
                .chain(row.data.iter().map(|field| field.1.as_str()))
                .collect(),
        );
    }
    out.into_inner().expect("a vector takes any bytes")
}

pub struct Table {
    /// The name of its files.
    pub name: &'static str,
    pub title: &'static str,
    pub caption: Text,
    pub rows: Vec<Row>,
}

/// A line of a table as readers see it.
enum Line<'a> {
    Heading(Text),
    Fields(Vec<&'a Text>),
}

impl Table {
    fn lines<'a>(&'a self, with_remarks: bool) -> (Vec<Text>, Vec<Line<'a>>) {
        let rows: Vec<_> = self.rows.iter().filter(|row| row.is_shown()).collect();
        let mut shown = rows[..rows.len().min(MOST_SHOWN)].to_vec();
        shown.sort_by_cached_key(|row| rows.iter().position(|first| first.heading == row.heading));
        let is_used = |column: usize| {
            shown.iter().any(|row| row.fields(with_remarks).nth(column).is_some_and(|field| field.1 != DASH.into()))
        };
        let used =
            |row: &'a Row| row.fields(with_remarks).enumerate().filter(|field| is_used(field.0)).map(|field| field.1);
        let name = |column: &str| if column == "n" { Text::italic("n") } else { Text::from(column) };
        let header = shown.iter().take(1).flat_map(|row| used(row)).map(|field| name(&field.0)).collect();
        let mut lines = Vec::new();
        for section in shown.chunk_by(|a, b| a.heading == b.heading) {
            lines.push(Line::Heading(section[0].heading.clone()));
            lines.extend(section.iter().map(|row| Line::Fields(used(row).map(|field| &field.1).collect())));
        }
        if rows.len() > MOST_SHOWN {
            lines.push(Line::Heading(format!("{} more rows are in {}.csv", rows.len() - MOST_SHOWN, self.name).into()));
        }
        (header, lines)
    }

    pub fn html(&self) -> String {
        let (header, lines) = self.lines(true);
        let cells = |tag: &str, texts: Vec<&Text>| -> String {
            texts.iter().map(|text| format!("<{tag}>{}</{tag}>", text.html())).collect()
        };
        let line = |line| match line {
            Line::Heading(text) => {
                format!("<tr class=\"heading\"><th colspan=\"{}\">{}</th></tr>\n", header.len(), text.html())
            }
            Line::Fields(texts) => format!("<tr>{}</tr>\n", cells("td", texts)),
        };
        let body: String = lines.into_iter().map(line).collect();
        format!(
            "<table><thead><tr>{}</tr></thead><tbody>\n{body}</tbody></table>",
            cells("th", header.iter().collect())
        )
    }

    /// A `tabular` for `\input`, which needs the package `booktabs`.
    pub fn latex(&self) -> String {
        let (header, lines) = self.lines(false);
        let cells =
            |texts: Vec<&Text>| texts.iter().map(|text| text.latex()).collect::<Vec<_>>().join(" & ") + " \\\\\n";
        let line = |line| match line {
            Line::Heading(text) => {
                format!("\\midrule\n\\multicolumn{{{}}}{{@{{}}l}}{{\\textbf{{{}}}}} \\\\\n", header.len(), text.latex())
            }
            Line::Fields(texts) => cells(texts),
        };
        format!(
            "% {}\n{{\\setlength{{\\tabcolsep}}{{3.5pt}}%\n\\begin{{tabular}}{{@{{}}l{}@{{}}}}\n\\toprule\n{}{}\\bottomrule\n\\end{{tabular}}}}\n",
            self.caption.latex(),
            "r".repeat(header.len().saturating_sub(1)),
            cells(header.iter().collect()),
            lines.into_iter().map(line).collect::<String>(),
        )
    }
}
