//! The shape of the library's code.

use std::fs;
use std::path::{Path, PathBuf};

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

#[test]
fn each_module_uses_only_those_above_it_and_only_the_command_line_owns_the_process() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("experiments");
    let library = fs::read_to_string(root.join("lib.rs")).unwrap();
    let modules: Vec<_> = library.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    assert_eq!(modules.last(), Some(&"cli"));
    for (rank, module) in modules.iter().enumerate() {
        for file in sources(&root.join(module)) {
            let text = fs::read_to_string(&file).unwrap();
            let code: String = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
            for used in code.split("crate::").skip(1) {
                let name = used.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
                assert!(modules[..=rank].contains(&name), "{} uses crate::{name}", file.display());
            }
            let of_the_process =
                ["print!", "println!", "stdout()", "stderr()", "std::process", "env::args", "signal_hook"];
            let taken = of_the_process.into_iter().find(|word| *module != "cli" && code.contains(word));
            assert_eq!(taken, None, "{}", file.display());
        }
    }
}
