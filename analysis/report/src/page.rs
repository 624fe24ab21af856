//! `report.html`: one file with no script and nothing to fetch.

use amoebot_print::escape::markup;
use amoebot_tables::Manifest;

use crate::figures::Figure;
use crate::findings::Finding;
use crate::study::Study;
use crate::table::Table;
use crate::{FIGURES, STATISTICS};

pub fn page(study: &Study, manifest: &Manifest, findings: &[Finding], figures: &[Figure], tables: &[Table]) -> String {
    let sections = [
        ("Findings", findings.iter().map(finding).collect()),
        ("Figures", (1..).zip(figures).map(figure).collect()),
        ("Tables", tables.iter().map(table).collect()),
        ("Method", method(study)),
        ("Reproduce", reproduce(manifest)),
    ];
    let (mut links, mut body) = (String::new(), String::new());
    for (title, content) in sections.into_iter().filter(|section: &(_, String)| !section.1.is_empty()) {
        let id = title.to_lowercase();
        links += &format!("<a href=\"#{id}\">{title}</a>");
        body += &format!("<section id=\"{id}\"><h2>{title}</h2>\n{content}</section>\n");
    }
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{name}: report</title>\n<style>\n{}</style></head>\n\
         <body><header><h1>{name}</h1><nav>{links}</nav></header>\n<main>\n{body}</main></body></html>\n",
        include_str!("page.css"),
        name = markup(&manifest.name),
    )
}

fn finding(finding: &Finding) -> String {
    let heading =
        if finding.heading.is_empty() { String::new() } else { format!("<h3>{}</h3>", finding.heading.html()) };
    let items: String = finding.sentences.iter().map(|sentence| format!("<li>{}</li>", sentence.html())).collect();
    format!("{heading}<ul>{items}</ul>\n")
}

fn files(folder: &str, name: &str, endings: &[&str]) -> String {
    let link = |ending: &&str| format!("<a href=\"{folder}/{name}.{ending}\">{}</a>", ending.to_uppercase());
    format!("<span class=\"files\">{}</span>", endings.iter().map(link).collect::<String>())
}

fn figure((number, figure): (usize, &Figure)) -> String {
    let Figure { name, caption, svg, .. } = figure;
    let (caption, files) = (caption.html(), files(FIGURES, name, &["svg", "pdf", "png", "csv"]));
    format!(
        "<figure id=\"figure-{name}\">{svg}<figcaption><b>Figure {number}.</b> {caption} {files}</figcaption></figure>\n"
    )
}

fn table(table: &Table) -> String {
    let open = if table.name == "summary" || table.name == "unfinished" { " open" } else { "" };
    format!(
        "<details id=\"table-{}\"{open}><summary>{}</summary><p>{} {}</p><div class=\"scroll\">{}</div></details>\n",
        table.name,
        table.title,
        table.caption.html(),
        files(STATISTICS, table.name, &["csv", "tex"]),
        table.html()
    )
}

fn method(study: &Study) -> String {
    let sample = study.sample.map_or(String::new(), |runs| {
        format!(
            " A mean is of all its runs. To bound memory, medians, ratios and the spread behind an interval are from \
             the {runs} runs of a setting that have the lowest seeds."
        )
    });
    format!(
        "<p>Intervals of means, medians and ratios are 95% percentile intervals from {} bootstrap resamples; with fewer \
         than ten runs they tend to be too narrow.{sample} A growth law is a least-squares line through the logarithms \
         of the means, with the 95% interval of its slope by Student's <i>t</i>. It describes the sizes that were run, \
         and is no bound.</p>\n<p>Counts are <b>exact</b> if they are what stepping the run's seed gives, <b>sampled</b> \
         if they are a draw from the same distribution, and <b>estimated</b> if they are a mean with an error. A mean \
         is labelled by the least certain of its runs.</p>\n",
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
