//! `report.html`: one file with no script and nothing to fetch.

use amoebot_print::Text;
use amoebot_print::escape::markup;
use amoebot_tables::Manifest;

use crate::figures::{Drawn, Figure};
use crate::findings::Finding;
use crate::pictures::Picture;
use crate::sources::Source;
use crate::study::Study;
use crate::table::Table;
use crate::{FIGURES, STATISTICS};

/// The first of the findings, figures and tables stand open. The others are folded away.
pub struct Page<'a> {
    pub study: &'a Study,
    pub sources: &'a [Source],
    pub findings: &'a [Finding],
    pub figures: &'a [Figure],
    pub tables: &'a [Table],
    pub pictures: &'a [Picture],
}

impl Page<'_> {
    pub fn html(&self) -> String {
        let lead = self.findings.iter().take(1).flat_map(|finding| &finding.sentences).cloned();
        let results =
            self.tables.iter().take(1).map(|first| format!("<div id=\"table-{}\">{}</div>", first.name, table(first)));
        let more_figures =
            self.figures.iter().skip(1).map(|next| fold(&format!("fold-{}", next.name), &next.name, &figure(next)));
        let more_tables =
            self.tables.iter().skip(1).map(|next| fold(&format!("table-{}", next.name), next.title, &table(next)));
        let open = [("Results", results.collect()), ("What was formed", gallery(self.pictures))];
        let folded = [
            ("Findings", self.findings.iter().skip(1).map(finding).collect()),
            ("Figures", more_figures.collect()),
            ("Tables", more_tables.collect()),
            ("Method", method(self.study)),
            ("Reproduce", self.sources.iter().map(|source| reproduce(source.results.manifest())).collect()),
        ];
        let mut body = format!("<p id=\"lead\">{}</p>\n", Text::join(lead, " ").html());
        body.extend(self.figures.first().map(figure));
        for (title, content) in open.iter().filter(|part: &&(_, String)| !part.1.is_empty()) {
            body += &format!("<section><h2>{title}</h2>\n{content}</section>\n");
        }
        body += "<section id=\"more\"><h2>More</h2>\n";
        for (title, content) in folded.iter().filter(|part: &&(_, String)| !part.1.is_empty()) {
            body += &fold(&title.to_lowercase(), title, content);
        }
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" \
             content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n\
             <title>{name}: report</title>\n<style>\n{}</style></head>\n\
             <body><header><h1>{name}</h1></header>\n<main>\n{body}</section></main></body></html>\n",
            include_str!("page.css"),
            name = markup(&Vec::from_iter(self.sources.iter().map(|source| source.name.as_str())).join(", ")),
        )
    }
}

fn fold(id: &str, title: &str, content: &str) -> String {
    format!("<details id=\"{id}\"><summary>{title}</summary>\n{content}</details>\n")
}

fn list(items: &[Text]) -> String {
    format!("<ul>{}</ul>\n", items.iter().map(|item| format!("<li>{}</li>", item.html())).collect::<String>())
}

fn finding(finding: &Finding) -> String {
    format!("<h3>{}</h3>{}", finding.heading.html(), list(&finding.sentences))
}

fn files(folder: &str, name: &str, endings: &[&str]) -> String {
    let link = |ending: &&str| format!("<a href=\"{folder}/{name}.{ending}\">{}</a>", ending.to_uppercase());
    format!("<span class=\"files\">{}</span>", endings.iter().map(link).collect::<String>())
}

fn figure(Figure { name, caption, drawn: Drawn { svg, laws, .. } }: &Figure) -> String {
    let (caption, files) = (caption.html(), files(FIGURES, name, &["svg", "pdf", "png", "csv"]));
    let laws = if laws.is_empty() {
        String::new()
    } else {
        fold(&format!("laws-{name}"), "How each curve grows", &list(laws))
    };
    format!("<figure id=\"figure-{name}\">{svg}<figcaption>{caption} {files}{laws}</figcaption></figure>\n")
}

fn table(table: &Table) -> String {
    let (caption, files) = (table.caption.html(), files(STATISTICS, table.name, &["csv", "tex"]));
    format!("<div class=\"scroll\">{}</div><p class=\"caption\">{caption} {files}</p>\n", table.html())
}

/// Each picture is an image of its own, so that nothing in it can act on the page.
fn gallery(pictures: &[Picture]) -> String {
    let encode = |byte: u8| match byte {
        b' '..=b'~' if !b"\"#%&<>".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let picture = |Picture { caption, svg }: &Picture| {
        let (source, words) = (svg.bytes().map(encode).collect::<String>(), markup(&caption.to_string()));
        let image = format!("<img src=\"data:image/svg+xml,{source}\" alt=\"The end of a run: {words}\">");
        format!("<figure>{image}<figcaption>{}</figcaption></figure>\n", caption.html())
    };
    let figures: String = pictures.iter().map(picture).collect();
    if figures.is_empty() { figures } else { format!("<div id=\"pictures\">\n{figures}</div>\n") }
}

fn method(study: &Study) -> String {
    let sample = study.sample.map_or(String::new(), |runs| {
        format!(
            " A mean is of all its runs. To bound memory, medians, tails, ratios and the spread behind an interval are from \
             the {runs} runs of a setting that have the lowest seeds."
        )
    });
    format!(
        "<p>A 95% interval is for sampling noise: random starts, labels and schedules. A single run has none, and nor \
         do runs that all agree. Those of means, medians and ratios are from {} bootstrap resamples. Those of \
         quantiles, and of shares of runs, are exact for any distribution.{sample}</p>\n\
         <p><b>Work</b> counts the activations that were not idle. <b>Time per particle</b> counts all activations, and \
         divides them by n; under bernoulli and symmetric it is their expected number, given the stages.</p>\n\
         <p>A law is printed only if it lies near every fitted size, and predicts the largest from those up to half of \
         it. Simple exponents are preferred, and logarithms are to base 2. Its tolerance is for one run at twice the \
         largest size, and covers the law's own error as well as noise. A law describes the sizes that were run, and \
         is no bound. A curve is <b>bending</b> if its slope is still changing, and <b>uneven</b> if its slope goes up \
         and down. Neither has a single exponent.</p>\n\
         <p>Counts are <b>exact</b> if they are what stepping the run's seed gives, <b>sampled</b> if they are a draw \
         from the same distribution, and <b>estimated</b> if they are a mean with an error. A mean is labelled by the \
         least certain of its runs.</p>\n",
        study.bootstrap.resamples
    )
}

fn reproduce(manifest: &Manifest) -> String {
    let block = |text: &str| format!("<pre>{}</pre>\n", text.lines().map(markup).collect::<Vec<_>>().join("\n"));
    let hosts: Vec<_> =
        manifest.machines.iter().map(|host| format!(", on {} ({} {})", host.cpu, host.os, host.arch)).collect();
    let origin = markup(&format!("Run by {} {}{}.", manifest.program, manifest.program_version, hosts.concat()));
    format!("{}<p>{origin} The spec:</p>\n{}", block(&manifest.command), block(&manifest.spec_text))
}
