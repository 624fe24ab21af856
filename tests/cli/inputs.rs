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
        "x , y\n5 , -1 # a\n5 , 0\n4 , 1 # (1, 2)",
        "Axial, in q and r\nTable 1: nodes\n0 5 -1 # x; y\n1 5 0\n2 4 1",
        "x,name,y\n5,a,-1\n5,b,0\n4,c,1",
        "| y | x |\n|---|---|\n| -1 | 5 |\n| 0 | 5 |\n| 1 | 4 |",
        "\"x\" \"y\" \"name\"\n\"1\" 5 -1 \"a b\"\n\"2\" 5 0 \"\"\n\"#3\" 4 1 \"c\"",
        "x,y,tail_x,tail_y\n5,-1,NA,NA\n5,0 # a remark\n4,1,,",
        "name, x, y\n \"a, b\", 5, -1\n\"c,5,0\n\"d\",4,1",
        "#,x,y\n1,5,-1\n#2,9,9\n# 2,9,9\n2,5,0 # was 1,\"2\n3,4,1",
        "name,x,y\n#a,5,-1\n# the middle, at last\n#todo\nb,5,0\n\"# c\",4,1",
        "#size,40,40\n5,-1\n#9,9\n5,0\n4,1",
        "#\tx\ty\n5\t-1\n5\t0\n4\t1",
        "Saved on May 3, 2024, at noon\n5 -1\n5 0 # here, 1 2\n4,1",
        r#"[{"x": 5, "y": -1}, {"y": 0, "x": 5.0, "name": "a, b"}, {"X": "4", "Y": 1, "tags": [1, 2]}]"#,
        "{\"q\": 5, \"r\": -1}\n{\"q\": 5, \"r\": 0}\n{\"q\": 4, \"r\": 1}\n",
        "[\n [\n  5,\n  -1\n ],\n [\n  5,\n  0\n ],\n [\n  4,\n  1\n ]\n]",
    ] {
        assert_eq!(nodes_read(&desk, text), "5,-1\n5,0\n4,1\n", "{text}");
    }
    for bytes in saved_forms("x,y\n5,\u{2212}1\n5,\u{a0}0\n4,1\n") {
        assert_eq!(nodes_read(&desk, bytes), "5,-1\n5,0\n4,1\n");
    }
}

/// Every awkward name is put in the first row and in the last, before, between and after the coordinates.
#[test]
fn a_column_of_text_changes_no_node() {
    let desk = Desk::new();
    let names =
        ["a, b", "b; c", "d|e", "tab\tbed", "#0f0", "#123456", "Ward #3", "(1, 2)", "7 8", "5\" \"x\"", "two\n1,2"];
    let layouts: [(&[usize], bool); 4] =
        [(&[0, 1, 2], true), (&[1, 0, 2], true), (&[1, 2, 0], true), (&[0, 1, 2], false)];
    for (name, (order, has_header)) in names.into_iter().flat_map(|name| layouts.map(|layout| (name, layout))) {
        for separator in [",", ";", "\t", " "] {
            let quoted = |cell: &str| match cell.contains(separator) || cell.contains(['"', '\n']) {
                true => format!("\"{}\"", cell.replace('"', "\"\"")),
                false => cell.to_owned(),
            };
            let rows = [["name", "x", "y"], [name, "5", "-1"], ["plain", "5", "0"], [name, "4", "1"]];
            let line = |row: &[&str; 3]| Vec::from_iter(order.iter().map(|&at| quoted(row[at]))).join(separator) + "\n";
            let text = String::from_iter(rows[usize::from(!has_header)..].iter().map(line));
            desk.write("start.txt", &text);
            let read = desk.run("shape start.txt");
            assert_eq!(read.stdout, "4,1\n5,-1\n5,0\n", "{text}{}", read.stderr);
        }
    }
}

#[test]
fn a_file_of_another_kind_is_called_what_it_is() {
    let desk = Desk::new();
    for (bytes, kind) in [
        (&b"\xff\xd8\xff\xe0\0\x10JFIF\0"[..], "a JPEG picture; save it as a PNG"),
        (b"GIF89a\x02\0\x02\0", "a GIF picture"),
        (b"RIFF\x1a\0\0\0WEBPVP8L", "a WebP picture"),
        (b"BM\x46\0\0\0\0\0\0\0\x36", "a BMP picture"),
        (b"II*\0\x08\0\0\0", "a TIFF picture"),
        (b"\0\0\0\x18ftypheic", "a HEIC or AVIF picture"),
        (b"<?xml version='1.0'?>\n<svg/>", "an SVG drawing"),
        (b"%PDF-1.7\n1 0 obj", "a PDF"),
        (b"PK\x03\x04", "a zip file or a workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "an Excel or Word file"),
        (b"\x93NUMPY\x01\0", "a NumPy array"),
    ] {
        for name in ["mine.dat", "mine.png"] {
            desk.write(name, bytes);
            desk.refuses(&format!("shape {name}"), &[&format!("{name}: this is {kind}")]);
        }
    }
    desk.write("picture", b"\x89PNG\r\n\x1a\n\0");
    desk.refuses("run --start picture", &["a PNG picture", "ends in .png"]);
}

#[test]
fn json_with_a_comment_is_told_so() {
    let desk = Desk::new();
    for (text, option) in [
        ("\n// mine\n[{\"x\": 0, \"y\": 0}]", "start"),
        ("\n/* mine */ {\"edges\": [[0, 0], [1, 0]]}", "shape"),
        ("\n# mine\n{\"start\": []}", "case"),
    ] {
        desk.write("mine.json", text);
        desk.refuses(&format!("run --{option} mine.json"), &["mine.json: line 2: JSON has no comments"]);
    }
    desk.write("mine.json", "// pairs\n[[0, 0], [1, 0]]");
    assert_eq!(desk.ok("shape mine.json").stdout, "0,0\n1,0\n");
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
        ("name,x,y\na,0,0\n# b,1,0", "line 3 can be a comment or a particle"),
        ("name,x,y\na,0,0\n#f00,1,", "line 3: a coordinate is missing"),
        ("name,x,y,colour\nfirst,about 0,0,red\nb,1,0,red", "line 2: `about 0` is not a number"),
        ("name,x,y,colour\nfirst,0\nb,1,0,red", "line 2: a coordinate is missing"),
        ("name,x,y\na,1,0\nb,2,0\nTotal,3,0", "line 4 is a total"),
        ("name,x,y\nfirst,NA,NA\nb,1,0", "line 2: `NA` is not a number"),
        ("name,x,y,class\na, b,0,0,1\nc,1,0,1", "line 2: `b` is not a number"),
        ("name,x,y\n\"a\nb\",0,0\n\nc,1,0.5", "line 5: 0.5 is not a whole number"),
        ("[{\"x\": 0, \"y\": 0},\n {\"x\": 1, \"y\": null}]", "line 2: `null` is not a number"),
        ("[{\"x\": 0, \"y\": 0},\n\n {\"x\": 1}]", "line 3: this is no node"),
        ("[{\"x\": 0, \"y\": 0},\n {\"x\": 1, \"y\": 0},]", "not valid JSON: expected value at line 2"),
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
