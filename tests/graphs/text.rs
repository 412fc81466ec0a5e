//! The text readers: files as people save them, and files that are wrong.

use std::io::Cursor;
use std::path::Path;

use apsp::format::input::Input;
use apsp::format::text::write::write_graph;
use apsp::format::text::{self, FirstLine, Format, Imported, Options, Weights};

use crate::scratch::gzip;
use crate::support::mutate::fuzz;

fn import(name: &str, bytes: &[u8], options: &Options) -> Result<Imported, String> {
    let input = Input::from_stream(Cursor::new(bytes.to_vec()), None, Path::new(name));
    input
        .and_then(|input| text::import(input, options))
        .map_err(|error| error.to_string())
}

/// The graph as `V E / source target weight / ...`, and the notes.
fn read_with(bytes: impl AsRef<[u8]>, options: &Options) -> (String, String) {
    let bytes = bytes.as_ref();
    let imported = import("in", bytes, options)
        .unwrap_or_else(|why| panic!("{why}: {}", bytes.escape_ascii()));
    let mut shown = Vec::new();
    write_graph(&imported.graph, Format::EdgeList, &mut shown).unwrap();
    (
        String::from_utf8(shown)
            .unwrap()
            .trim()
            .replace('\n', " / "),
        imported.notes.join("\n"),
    )
}

fn read(bytes: impl AsRef<[u8]>) -> (String, String) {
    read_with(bytes, &Options::default())
}

const GRAPH: &str = "3 3 / 0 1 4 / 1 2 0 / 2 0 1200";

/// One graph, in each way that it may be written.
const SPELLINGS: &[&str] = &[
    "c roads\np sp 3 3\nc 1 2 3\na 1 2 4\na 2 3 0\nc more\na 3 1 1200\n",
    "%%MatrixMarket matrix coordinate integer general\n% note\n3 3 3\n1 2 4\n2 3 0\n3 1 1200\n",
    "%MatrixMarket matrix coordinate real general\n3 3 3\n1 2 4.0\n2 3 0.\n3 1 1.2e3\n",
    "0 1 4\n1 2 0\n2 0 1200\n",
    "3 3\n0 1 4\n1 2 0\n2 0 1200\n",
    "# Nodes: 3 Edges: 3\n# src dst weight\n0\t1\t4\n1\t2\t0 # free\n% x\n// y\n2\t\t0\t1200\n",
    "# weight to from\n4 1 0\n0 2 1\n1200 0 2\n",
    "source,target,weight\n0,1,4\n,,\n1, 2, 0,\n\"2\",\"0\",\"1200\"\n",
    "sep=;\nvon;nach;km\n0;1;4,0\n1;2;0,00\n2;0;1200\n",
    ",Cost (km),label,To Node,from_id\n7,4,\"a, b\",1,0\n8,0,,2,1\n9,1200,c#,0,2\n",
    "from\tname\tto\tlength\n0\tOld Road\t1\t4\n1\t\t2\t0\n2\tx\t0\t1200\n",
    "0.0e+00 1.0e+00 4.0e+00\n1.0e+00 2.0e+00 0.0e+00\n2.0e+00 0.0e+00 1.2e+03\n",
];

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn every_spelling_gives_the_same_graph_however_it_is_saved() {
    for clean in SPELLINGS {
        let marked = format!("\u{feff}{clean}");
        let retyped = [
            clean.to_string(),
            marked.clone(),
            clean.replace('\n', "\r\n"),
            clean.replace('\n', "\r"),
            clean.replace('\n', " \n\n"),
            clean.replace('\n', "\n  "),
            clean.trim_end().to_owned(),
            clean.to_uppercase(),
            format!("Routes from Rome to Milan, 1999\n\n{clean}"),
            format!("{clean}\x1a"),
        ];
        let encoded = [
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(clean, u16::to_le_bytes),
            gzip(&utf16(&marked, u16::to_le_bytes)),
            [gzip(&clean.as_bytes()[..9]), gzip(&clean.as_bytes()[9..])].concat(),
            [b"# Jos\xe9\n", clean.as_bytes()].concat(),
        ];
        for bytes in retyped.map(String::into_bytes).into_iter().chain(encoded) {
            assert_eq!(read(&bytes).0, GRAPH, "{}", bytes.escape_ascii());
        }
    }
    for clean in &SPELLINGS[..5] {
        for separator in [";", ",", "\t", " ; ", "|"] {
            assert_eq!(
                read(clean.replace(' ', separator)),
                (GRAPH.to_owned(), String::new())
            );
        }
    }
}

#[test]
fn what_a_file_leaves_out_is_filled_in_and_surprises_are_noted() {
    let symmetric = "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 2\n2 1\n3 3\n";
    for (text, graph, note) in [
        (symmetric, "4 3 / 1 0 1 / 2 2 1 / 0 1 1", ""),
        ("p sp 1 0", "1 0", ""),
        ("0 1\n1 0\n", "2 2 / 0 1 1 / 1 0 1", ""),
        ("1 2\n2 0\n0 3\n", "4 3 / 1 2 1 / 2 0 1 / 0 3 1", ""),
        ("1 2\n", "3 1 / 1 2 1", "--one-based"),
        ("0 4 2\n", "5 1 / 0 4 2", "gaps: 3 of 0 to 4"),
        (
            "0,1,5\n1,0\n1,1,\n",
            "2 3 / 0 1 5 / 1 0 1 / 1 1 1",
            "2 of 3, the first on line 2",
        ),
        (
            "5 2\n0 1\n1 2\n",
            "5 2 / 0 1 1 / 1 2 1",
            "line 1 matches the rest of the file as `V E`",
        ),
        (
            "0\t\t1\n1\t\t0\n",
            "2 2 / 0 1 1 / 1 0 1",
            "line 1 has an empty cell",
        ),
        (
            "# Undirected graph: x.txt\n0 1\n",
            "2 1 / 0 1 1",
            "--undirected adds",
        ),
        ("from,to,cost\n0,1,\n", "2 1 / 0 1 1", "count as 1: 1 of 1"),
        ("from,to\n2,1\n0,1\n", "3 2 / 2 1 1 / 0 1 1", ""),
        (
            "Graph 7\n0 1 5\n",
            "2 1 / 0 1 5",
            "line 1, `Graph 7`, is taken as a title",
        ),
        (
            "src,dst,year\n0,1,5\n",
            "2 1 / 0 1 5",
            "taken as source, target and weight",
        ),
        (
            "src,dst,w,year\n0,1,5,9\n",
            "2 1 / 0 1 5",
            "left out: `year`",
        ),
    ] {
        let (shown, notes) = read(text);
        assert_eq!(shown, graph, "{text}");
        assert!(
            notes.contains(note) && notes.is_empty() == note.is_empty(),
            "{text}: {notes}"
        );
    }
}

#[test]
fn wrong_and_ambiguous_files_get_the_line_and_the_cause() {
    let mtx = |rest: &str| format!("%%MatrixMarket matrix {rest}");
    let cases = [
        (
            "p sp 3 2\na 1 2 3\n",
            "line 1 promises 2 edges, but the file has 1",
        ),
        (
            "p sp 3 0\na 1 2 3\n",
            "line 2: this is one edge more than the 0",
        ),
        (
            "p sp 3 1\r\n\r\na 0 2 3\n",
            "line 3: the source `0` is out of range: ids start at 1",
        ),
        (
            "p sp 3 1\na 1 4 3\n",
            "line 2: the target `4` is out of range: by line 1, ids run from 1 to 3",
        ),
        ("p sp 3 1\na 1 2\n", "line 2: expected an arc"),
        (
            "c 1 5\n1 2 4\n",
            "line 1: `c 1 5` may be a comment or a damaged edge",
        ),
        (
            "source,target,weight\n3,2\n0,1,5\n1,2,4\n",
            "line 2: `3,2` may be an edge with no weight, or `V E`",
        ),
        ("p sp 0 0\n", "line 1: V = 0"),
        ("p max 3 1\n", "line 1: expected a shortest-path problem"),
        ("a 1 2 3\n", "line 1: a DIMACS arc comes before"),
        (
            &mtx("coordinate real general\n2 2 2\n1 2 3\n"),
            "line 2 promises 2 edges",
        ),
        (
            &mtx("coordinate real general\n2 2 1\n1 0 3\n"),
            "line 3: the target `0` is out of range",
        ),
        (
            &mtx("coordinate real general\n2 2 1\n1 2\n"),
            "line 3: expected `row column value`",
        ),
        (
            &mtx("coordinate pattern general\n2 2 1\n1 2 3\n"),
            "line 3: expected `row column`",
        ),
        (
            &mtx("coordinate real general\n2 3 0\n"),
            "line 2: a graph's matrix is square",
        ),
        (
            &mtx("coordinate real skew-symmetric\n"),
            "line 1: a skew-symmetric",
        ),
        (
            &mtx("coordinate complex general\n"),
            "line 1: the banner must give",
        ),
        (&mtx("array real general\n"), "line 1: an `array`"),
        (
            "3 3 2\n1 2 5\n2 3 5\n",
            "line 1: `3 3 2` may be a loop, or the sizes of a matrix",
        ),
        (
            "0 1 4.5\n",
            "line 1: the weight `4.5` is not a whole number; multiply",
        ),
        (
            "0 1 4,5\n1 0 4\n",
            "line 1: the weight `4,5` is not a whole number",
        ),
        ("0 1 -4\n", "line 1: the weight `-4` is negative"),
        (
            "0 1 1073741823\n",
            "line 1: the weight `1073741823` is too large",
        ),
        (
            "0;1;1.000\n",
            "line 1: the weight `1.000` may have a thousands separator",
        ),
        ("0 1 NaN\n", "line 1: the weight `NaN` is not a number"),
        ("-1 1 4\n", "line 1: the source `-1` is negative"),
        ("O 1 4\n1 2 3\n", "line 1: the source `O` is not a number"),
        (
            "0,1,4\n#DIV/0!,1,4\n",
            "line 2: the source `#DIV/0!` is not a number",
        ),
        ("0\t1\t#N/A\n", "line 1: the weight `#N/A` is not a number"),
        (
            "0 1 4\n1 \x002 3\n1 2 3\n1 2 3\n1 2 3\n1 2 3\n",
            "line 2: the target",
        ),
        ("0\t1\t4\n0\t\t4\n", "line 2: a cell is empty"),
        ("0,1,4\n1\n", "line 2: the target is missing"),
        ("0 1 4 9\n", "line 1: `0 1 4 9` has 4 fields"),
        ("src,dst,cost,length\n0,1,2,3\n", "line 1: cannot tell"),
        ("weight,a,b\n0,1,2\n", "line 1: cannot tell"),
        ("ann bob 3\nbob cy 4\n", "line 2: `bob cy 4` is not an edge"),
        (
            "3 2\n0 1 5\n",
            "line 1 promises 2 edges, but the file has 1",
        ),
        (
            "3 1\n1 3 5\n",
            "line 2: the target `3` is out of range: by line 1, ids run from 0 to 2; if",
        ),
        ("5 4\n0 1\n1 2\n", "line 1: `5 4` may be an edge, or `V E`"),
        (
            "# Nodes: 3 Edges: 3\n0 1\n",
            "line 1 promises 3 edges, but the file has 1",
        ),
        ("# nothing\n", "there are no edges"),
        ("PK\x03\x04", "zip file"),
    ];
    let refusal = |name, bytes: &[u8]| {
        import(name, bytes, &Options::default())
            .map(|it| it.graph)
            .unwrap_err()
    };
    for (text, message) in cases {
        let error = refusal("in", text.as_bytes());
        assert!(error.contains(message), "{text}: {error}");
    }
    assert!(refusal("in.mtx", b"3 3 9\n1 2 5\n").contains("needs a banner"));
    let packed = gzip("0 1 2\n".repeat(999).as_bytes());
    assert!(refusal("in", &packed[..packed.len() - 3]).contains("cut short"));
}

#[test]
fn options_settle_what_is_ambiguous() {
    let plain = Options::default;
    let as_edge = Options {
        first_line: Some(FirstLine::Edge),
        ..plain()
    };
    assert_eq!(read_with("2 1\n0 1\n", &as_edge).0, "3 2 / 2 1 1 / 0 1 1");
    let from_one = Options {
        one_based: true,
        first_line: Some(FirstLine::Counts),
        ..plain()
    };
    assert_eq!(read_with("3 1\n1 3\n", &from_one).0, "3 1 / 0 2 1");
    let picked = Options {
        columns: "4,1,2".parse().ok(),
        ..plain()
    };
    assert_eq!(read_with("a,b,c,d\n1,7,x,0\n", &picked).0, "2 1 / 0 1 7");
    assert!(
        import("in", b"p sp 1 0", &picked)
            .unwrap_err()
            .contains("are for edge lists")
    );
}

#[test]
fn fuzz_text_readers() {
    let mut samples: Vec<Vec<u8>> = SPELLINGS
        .iter()
        .map(|text| text.as_bytes().to_vec())
        .collect();
    samples.extend([
        utf16(SPELLINGS[0], u16::to_le_bytes),
        gzip(SPELLINGS[1].as_bytes()),
        b"4 2\n1 2\n2 3\n".to_vec(),
    ]);
    let plain = Options::default;
    let settings = [
        plain(),
        Options {
            compact: true,
            undirected: true,
            weights: Weights::Scaled("2.5".parse().unwrap()),
            ..plain()
        },
        Options {
            one_based: true,
            simplify: true,
            ..plain()
        },
    ];
    fuzz(&samples, 10_000, |bytes| {
        for options in &settings {
            match import("in", bytes, options) {
                Err(message) => assert!(
                    message.contains("in: ") && !message.contains('\n'),
                    "{message}"
                ),
                // Whatever is accepted must survive being written and read again.
                Ok(Imported { graph, .. }) => {
                    for format in [Format::Dimacs, Format::MatrixMarket, Format::EdgeList] {
                        let mut written = Vec::new();
                        write_graph(&graph, format, &mut written).unwrap();
                        let again = import("in", &written, &plain()).unwrap().graph;
                        assert_eq!(
                            (again.vertices(), again.edges()),
                            (graph.vertices(), graph.edges())
                        );
                    }
                }
            }
        }
    });
}
