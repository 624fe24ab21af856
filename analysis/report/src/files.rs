//! The files of a report, which are written only once all of them are made.

use std::fs;
use std::path::Path;

use crate::figures::Figure;
use crate::table::{Table, csv};
use crate::{Error, FIGURES, STATISTICS};

/// Lists the files of the standard figures and tables, so that the next report can remove those that no longer apply.
const INDEX: &str = "figures/.standard";
/// The resolution that publishers ask of a colour figure.
const DPI: f64 = 300.0;

pub struct File {
    /// Relative to the report's folder.
    pub name: String,
    pub bytes: Vec<u8>,
    /// Whether a later report leaves it alone.
    pub stays: bool,
}

impl File {
    pub fn of_figure(Figure { name, drawn, .. }: &Figure, stays: bool) -> Result<[Self; 4], Error> {
        let (pdf, png) = (amoebot_print::pdf(&drawn.svg)?, amoebot_print::png(&drawn.svg, DPI)?);
        let formats = [("svg", drawn.svg.clone().into_bytes()), ("pdf", pdf), ("png", png), ("csv", drawn.csv.clone())];
        Ok(formats.map(|(ending, bytes)| Self { name: format!("{FIGURES}/{name}.{ending}"), bytes, stays }))
    }

    pub fn of_table(table: &Table) -> [Self; 2] {
        let formats = [("csv", csv(&table.rows)), ("tex", table.latex().into_bytes())];
        formats.map(|(ending, bytes)| Self {
            name: format!("{STATISTICS}/{}.{ending}", table.name),
            bytes,
            stays: false,
        })
    }
}

/// Replaces an earlier report in `folder`.
pub fn write(folder: &Path, mut files: Vec<File>) -> Result<(), Error> {
    let index = Vec::from_iter(files.iter().filter(|file| !file.stays).map(|file| file.name.as_str())).join("\n");
    files.push(File { name: INDEX.into(), bytes: index.into_bytes(), stays: true });
    remove_earlier(folder);
    for File { name, bytes, .. } in files {
        let path = folder.join(name);
        let written = fs::create_dir_all(path.parent().unwrap_or(folder)).and_then(|()| fs::write(&path, bytes));
        written.map_err(|cause| Error::Write(path, cause))?;
    }
    Ok(())
}

/// Removes what an earlier report listed. The list is only trusted with plain files of the report's two folders.
fn remove_earlier(folder: &Path) {
    for file in fs::read_to_string(folder.join(INDEX)).unwrap_or_default().lines() {
        if Path::new(file)
            .parent()
            .is_some_and(|parent| parent == Path::new(FIGURES) || parent == Path::new(STATISTICS))
        {
            // If it cannot be removed, writing will fail too and say why.
            let _ = fs::remove_file(folder.join(file));
        }
    }
}
