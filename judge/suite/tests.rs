use apsp::format::binary;

use super::*;
use crate::mutate;

const ONE_CASE: &str = "version = 1\n[[case]]\nname = 'a'\nfamily = 'uniform'\nvertices = 9\n";

fn seed(digit: char) -> Seed {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, digit.to_string().repeat(64)).unwrap();
    Seed::read(file.path()).unwrap()
}

fn parse(text: &str, seed: Option<&Seed>) -> Result<Suite> {
    file::parse(text, Path::new("/nowhere/suite.toml"), seed)
}

fn recipe(case: &Case) -> &Recipe {
    match &case.source {
        Source::Recipe(recipe) => recipe,
        Source::Files(_) => panic!("{} is not a recipe", case.name),
    }
}

/// A digest of the inputs of a suite's cases up to V = 700.
fn inputs(suite: &Suite) -> String {
    let mut bytes = Vec::new();
    for case in suite.cases.iter().filter(|case| case.vertices <= 700) {
        binary::write(&recipe(case).generate().unwrap(), &mut bytes).unwrap();
    }
    digest::of_bytes(bytes)
}

/// Courses store fingerprints, and regrade everyone when one changes.
#[test]
fn version_1_keeps_its_graphs_and_fingerprints() {
    let suite = parse(
        include_str!("../../tests/judge/fixtures/suite-v1.toml"),
        Some(&seed('7')),
    )
    .unwrap();
    let found = [
        inputs(&suite),
        suite.fingerprint(Part::Hw3a),
        suite.fingerprint(Part::Hw3b),
    ];
    assert_eq!(
        found,
        [
            "f4fc2980cbe8af23eea50bedd3a3ff426f8bfbc41749c121c26bdf033c5a9991",
            "15cd25370343dc94eeafbcb1cd165763010b92f13de27e3269db5032fc3137dd",
            "d30474d1354e75976feb943c2db0fd9576801530805c32021f2d9d6cbf983a31"
        ]
    );
}

#[test]
fn the_shipped_suites_cover_the_assignment() {
    let full = Suite::load(Path::new("full"), None).unwrap();
    let hidden = parse(STARTING_HIDDEN, Some(&seed('1'))).unwrap();
    assert!(hidden.cases.iter().all(|case| case.hidden));
    for suite in [&full, &hidden] {
        let sizes = |ladder| {
            suite
                .cases
                .iter()
                .filter(move |case| case.ladder == ladder)
                .map(|case| case.vertices)
        };
        assert_eq!(
            (sizes(false).min(), sizes(false).max()),
            (Some(2), Some(10_000))
        );
        assert_eq!(
            (sizes(true).min(), sizes(true).max()),
            (Some(11_000), Some(45_000))
        );
        assert!(sizes(false).count() >= 15 && sizes(true).any(|vertices| vertices % 2 == 1));
        assert_eq!(Part::ALL.map(|part| suite.max_points(part)), [30.0, 60.0]);
    }
    // The starting suite says that it spells out the defaults.
    assert_eq!(
        format!("{:?}", hidden.rules),
        format!("{:?}", Rules::default())
    );
}

#[test]
fn hidden_graphs_follow_from_the_secret() {
    let with = |digit| parse(STARTING_HIDDEN, Some(&seed(digit))).unwrap();
    let (one, other) = (with('1'), with('2'));
    assert_eq!(
        one.fingerprint(Part::Hw3b),
        with('1').fingerprint(Part::Hw3b)
    );
    assert_ne!(one.fingerprint(Part::Hw3b), other.fingerprint(Part::Hw3b));
    for (a, b) in one
        .cases
        .iter()
        .zip(&other.cases)
        .filter(|(case, _)| case.vertices < 300)
    {
        assert_ne!(
            recipe(a).generate().unwrap().edges(),
            recipe(b).generate().unwrap().edges()
        );
    }
}

#[test]
fn a_fingerprint_changes_with_the_part_it_is_for() {
    let changed = |extra: &str| {
        let (before, after) = (
            parse(ONE_CASE, None),
            parse(&format!("{ONE_CASE}{extra}"), None),
        );
        let (before, after) = (before.unwrap(), after.unwrap());
        Part::ALL.map(|part| before.fingerprint(part) != after.fingerprint(part))
    };
    assert_eq!(changed("# a comment\n[hw3a]\npoints = 30"), [false, false]);
    assert_eq!(changed("seed = 2"), [true, true]);
    assert_eq!(changed("[limits]\nstack_mib = 64"), [true, true]);
    assert_eq!(changed("[hw3a]\nspeedup = 4"), [true, false]);
    assert_eq!(changed("[ladder]\nseconds = 20"), [false, true]);
}

#[test]
fn mistakes_are_named_in_one_line() {
    let with = |extra: &str| format!("{ONE_CASE}{extra}");
    for (text, words) in [
        (String::new(), "version = 1"),
        ("version = 1".into(), "no cases"),
        ("version = 2\nnovelty = true".into(), "version 2"),
        (with("vertexes = 3"), "line 6: unknown field `vertexes`"),
        (with("edges = 73"), "0 to 72 edges"),
        (with("weights = [0, 1001]"), "allows 1000"),
        (with("weights = [5, 4]"), "lighter first"),
        (with("t_seq = nan"), "t_seq is NaN"),
        (with("hidden = true\nedges = 0"), "cannot be hidden"),
        (
            with("hidden = true\nedges = 72\nweights = [3, 3]"),
            "cannot be hidden",
        ),
        (with("[hw3b]\nseconds = -1"), "hw3b.seconds is -1"),
        (with("[hw3a]\nspeedup = 0"), "hw3a.speedup is 0"),
        (with("[hw3a]\nfiles = ['../seed']"), "not a plain file name"),
        (with(&ONE_CASE[12..]), "two cases are named"),
        (ONE_CASE.replace("'a'", "'../a'"), "a name has"),
        (ONE_CASE.replace('9', "45001"), "from 2 to 45000"),
        (ONE_CASE.replace("uniform", "tree"), "power-law"),
    ] {
        let message = format!("{:#}", parse(&text, Some(&seed('1'))).err().expect(&text));
        assert!(
            message.contains(words) && !message.contains('\n'),
            "{message}"
        );
    }
    let unseeded = parse(&with("hidden = true"), None).err().unwrap();
    assert!(format!("{unseeded:#}").contains("needs a secret seed"));
}

/// Whatever is accepted must also be usable: its small cases generate, and are legal.
#[test]
fn fuzz_suite_files() {
    let secret = seed('5');
    let samples = [
        ONE_CASE,
        include_str!("../../tests/judge/fixtures/suite-v1.toml"),
    ];
    mutate::fuzz(&samples, 5000, |bytes| {
        let text = apsp::format::decode::decode(bytes);
        let Some(suite) = text.ok().and_then(|text| parse(&text, Some(&secret)).ok()) else {
            return;
        };
        for part in Part::ALL {
            assert!(suite.max_points(part).is_finite() && suite.fingerprint(part).len() == 64);
        }
        for case in suite.cases.iter().filter(|case| case.vertices < 200) {
            let violations = apsp::graph::limits::violations(&recipe(case).generate().unwrap());
            assert!(violations.is_empty(), "{violations:?}");
        }
    });
}
