//! The `amoebot` command.

fn main() -> std::process::ExitCode {
    amoebot::Catalogue::built_in().main()
}
