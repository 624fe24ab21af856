//! Files as people save them.

use crate::support::Desk;

/// Runs one stage of an election, in which nobody moves, so the final configuration is the start as it was read.
const ECHO: &str = "run --protocol leader-election --max-stages 1 --start start.txt --final read.csv";

fn nodes_read(desk: &Desk, bytes: impl AsRef<[u8]>) -> String {
    desk.write("start.txt", bytes);
    desk.ends(1, ECHO);
    desk.read("read.csv")
}

/// The same text in every encoding and with every line end.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let mut forms = Vec::new();
    for (mark, end) in [("\u{feff}", "\r\n"), ("", "\r"), ("", "\r\r\n"), ("\u{feff}", "\n\n")] {
        let text = mark.to_owned() + &text.replace('\n', end);
        forms.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        forms.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        forms.push(text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect());
        forms.push(text.into_bytes());
    }
    forms.push([b"# caf\xe9\n", text.as_bytes()].concat());
    forms
}

#[test]
fn every_way_of_writing_a_start_gives_the_same_nodes() {
    let desk = Desk::new();
    for text in [
        "5,-1\n5,0\n4,1\n",
        "5 -1\n\n  5   0 # the middle\n4\t1",
        "My start (run 3)\n\nx;y\n5;-1\n;\n5,0;0,0\n4;1;;\n",
        "sep=;\n\"x\";\"y\"\n\"5\";\"-1\"\n\"5\";\"0\"\n\"4\";\"1\"",
        "y,x\n-1,5\n0,5\ny,x\n1,4",
        "(5, -1),\n(5, 0),\n(4, 1)",
        "[(5, -1), (5, 0), (4, 1)]",
        "[[ 5 -1]\n [ 5  0]\n [ 4  1]]",
        "[\n[5,-1],\n[5,0],\n[4,1]\n]",
        "(np.int64(5), np.int64(-1))\n(np.int64(5), np.int64(0))\n(np.int64(4), np.int64(1))",
        ",node\n0,\"(5, -1)\"\n1,\"(5, 0)\"\n2,\"(4, 1)\"",
        "# x y\n5.000000000000000000e+00 -1.000000000000000000e+00\n5.0 -0.0\n4. 1.",
        ",x,y\n0,5,-1\n1,5,0\n2,4,1",
        ",0,1\n0,5,-1\n1,5,0\n2,4,1",
        "\t0\t1\n0\t5\t-1\n1\t5\t0\n2\t4\t1",
        "   x  y\n0  5 -1\n1  5  0\n2  4  1",
        "0,5,-1\n1,5,0\n2,4,1",
        "name,x,y,colour\na,5,-1,red\nb,5,0,\nc,4,1,blue",
        "40 40\n3\n5 -1 0\n5 0 2\n4 1 1",
        "5 -1 0\n5 0 2\n4 1 1",
    ] {
        assert_eq!(nodes_read(&desk, text), "5,-1\n5,0\n4,1\n", "{text}");
    }
    for bytes in saved_forms("x,y\n5,\u{2212}1\n5,\u{a0}0\n4,1\n") {
        assert_eq!(nodes_read(&desk, bytes), "5,-1\n5,0\n4,1\n");
    }
}

#[test]
fn what_is_wrong_or_ambiguous_in_a_start_is_named_with_its_place() {
    let desk = Desk::new();
    for (text, cause) in [
        ("0,O\n1,0\n2,0", "line 1: `O` is not a number"),
        ("x,y\nnan,0\n1,0", "line 2: `nan` is not a number"),
        ("x,y\n,0\n1,0", "line 2: a coordinate is missing"),
        ("#DIV/0!,0\n1,0", "line 1: `#DIV/0!` is not a number"),
        ("about 0,0\n1,0", "line 1: `about 0` is not a number"),
        ("0,0\n1,0\ntotal,2", "line 3: `total` is not a number"),
        ("0,0\n0.5,0.866", "line 2: 0.5 is not a whole number"),
        ("0,0\n1,0\n2,\n", "line 3: a coordinate is missing"),
        ("0,0\n1,0,7\n", "line 2 has 3 values"),
        ("0,0\n1e10,0", "line 2: 1e10 is beyond the limit"),
        ("0,0,5,5", "not neighbours"),
        ("0,0,0\n1,0,1\n2,0,2", "can be `x y class` or `index x y`"),
        ("9 9\n3\n0 0\n1 0", "line 2 announces 3 particles, but 2 follow"),
        ("9 920 0 01 0 0", "line ends are missing"),
        ("x,y\n", "no line with coordinates"),
        ("0,0\n2,0,1,0", "line 2: this particle is expanded"),
        ("0,0\n1,0\n\n0,0", "line 4: the start repeats the node (0, 0), which line 1"),
        ("0,0\n1,0\n3,0", "line 3: the start is not connected"),
        ("1,0\n0,1\n-1,1\n-1,0\n0,-1\n1,-1", "hole: the empty node (0, 0)"),
        ("PK\u{3}\u{4}", "a workbook"),
        ("0,0\0\n1,0", "not a text file"),
    ] {
        desk.write("start.txt", text);
        desk.refuses(ECHO, &["start.txt", cause]);
    }
}

#[test]
fn a_spec_reads_the_same_however_it_was_saved() {
    let desk = Desk::new();
    let spec = "Lines: a first try (n = 10 to 40)\nprotocol = 'line-formation'\nn = [10, 4e1]\nrepeats = 3\n";
    for bytes in saved_forms(spec) {
        desk.write("spec.toml", bytes);
        assert!(desk.ok("sweep spec.toml --dry-run").stdout.starts_with("6 runs in 2 combinations"));
    }
}

#[test]
fn a_fault_in_a_spec_is_named_with_its_line() {
    let desk = Desk::new();
    for (line, causes) in [
        ("shceduler = 'uniform'", &["line 2", "did you mean `scheduler`"][..]),
        ("scheduler = ['uniform',\n 'bernouli:0.5']", &["line 3", "did you mean `bernoulli:P`"]),
        ("start = 'blobb'", &["line 2", "did you mean `blob`"]),
        ("start = 'absent.csv'", &["line 2", "cannot read", "absent.csv"]),
        ("machine = 'unery'", &["line 2", "did you mean `unary`"]),
        ("n = -3", &["line 2", "not a whole number"]),
        ("n = 0", &["line 2", "at least one particle"]),
        ("n = 1e9", &["line 2", "limit"]),
        ("n = []", &["line 2", "empty list"]),
        ("n = { from = 9, to = 3 }", &["line 2", "empty"]),
        ("n = { from = 1, to = 9, factor = 1 }", &["line 2", "factor"]),
        ("n = { from = 1, to = 1e15 }", &["line 2", "limit"]),
        ("repeats = 0", &["line 2", "at least 1"]),
        ("repeats = 1e12", &["limit"]),
        ("n 20", &["line 2"]),
        ("[[block]]\nstart = 'symmetric3'\nn = 10", &["line 2", "multiple of 3"]),
        ("[report]\nbaselin = 'uniform'", &["[report]", "baseline"]),
    ] {
        desk.write("spec.toml", format!("protocol = 'line-formation'\n{line}\n"));
        desk.refuses("sweep spec.toml --out out", causes);
        assert!(!desk.path("out").exists());
    }
    for no_title in ["protocol 'line-formation'", "number of runs = 5", "protocl = line-formation"] {
        desk.write("spec.toml", format!("{no_title}\nn = 20"));
        desk.refuses("sweep spec.toml --dry-run", &["line 1"]);
    }
    desk.refuses("sweep papr --dry-run", &["did you mean `paper`"]);
}
