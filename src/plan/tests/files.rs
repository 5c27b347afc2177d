use std::path::Path;

use super::assert_refused;
use crate::Error;
use crate::plan::Plan;
use crate::problem::{Congruences, EngineChoice};

const FULL: &str = r#"# Every key, é.
equation = "x^2/2 + y^3 = z^3" # a "comment"
bound = 1e8
domain = "positive"
primitive = false
trivial = true
expand = true
engine = "hash"
congruences = "local"

[ranges]
x = [-1, 1000]
z = "any"

[run]
threads = 2
memory = "1GiB"
dir = "runs/a#1"

[tuning]
min_pages = 1000
page_prime = 200003
table_bits = 27
buffers = 1024
buffer_bits = 17
"#;

fn load(bytes: &[u8]) -> crate::Result<Plan> {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("plan.toml");
    std::fs::write(&path, bytes).unwrap();
    let mut plan = Plan::load(&path)?;
    plan.run.dir = plan
        .run
        .dir
        .map(|dir| dir.strip_prefix(&directory).unwrap().into());
    Ok(plan)
}

fn assert_is_full(bytes: &[u8]) {
    let shown = String::from_utf8_lossy(bytes);
    let plan = load(bytes).unwrap_or_else(|error| panic!("{error}\n{shown}"));
    let full = Plan::parse(FULL).unwrap();
    assert_eq!(
        plan.question.differences(&full.question),
        [""; 0],
        "{shown}"
    );
    assert_eq!((plan.run, plan.tuning), (full.run, full.tuning), "{shown}");
}

#[test]
fn every_key_is_read() {
    let Plan {
        question,
        run,
        tuning,
    } = Plan::parse(FULL).unwrap();
    let search = question.search();
    assert_eq!(
        search.ranges(),
        [(-1, 1000), (1, 100_000_000), (1, 100_000_000)]
    );
    assert!(
        search.instance().is_free(2)
            && !search.left_out().pairs
            && question.spec().expand
            && question.spec().primitive == Some(false)
    );
    assert_eq!(
        (search.engine(), search.congruences()),
        (EngineChoice::Hash, Congruences::Local)
    );
    assert_eq!(
        (run.threads, run.memory, run.dir),
        (Some(2), Some(1 << 30), Some("runs/a#1".into()))
    );
    assert_eq!(
        (tuning.min_pages, tuning.page_prime),
        (Some(1000), Some(200_003))
    );
    assert_eq!(
        [tuning.table_bits, tuning.buffers, tuning.buffer_bits],
        [27, 1024, 17].map(Some)
    );
}

#[test]
fn a_plan_is_utf8_or_marked_utf16() {
    let marked = format!("\u{feff}{FULL}").replace('\n', "\r\n");
    let is_refused = |bytes: &[u8]| assert_refused(load(bytes), "save the plan as UTF-8");
    assert_is_full(FULL.as_bytes());
    assert_is_full(marked.as_bytes());
    for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(to_bytes));
        assert_is_full(&utf16(&marked));
        is_refused(&utf16(FULL));
        // Half of the last digit is missing.
        is_refused(utf16(marked.trim_end()).split_last().unwrap().1);
    }
    for to_bytes in [u32::to_le_bytes, u32::to_be_bytes] {
        is_refused(&Vec::from_iter(
            marked.chars().map(u32::from).flat_map(to_bytes),
        ));
    }
    let latin1 = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    assert_is_full(&latin1(FULL));
    for words in ["line 2", "UTF-8"] {
        assert_refused(load(&latin1(&FULL.replace("^2", "²"))), words);
    }
}

#[test]
fn the_way_of_typing_does_not_matter() {
    for (from, to) in [
        ("\n", "\r"),
        (" = ", "\u{a0}=\t"),
        ("\"hash\"", "“Hash”"),
        ("\"any\"", "‘ANY’"),
        ("\"positive\"", "positive"),
        ("true", "True"),
        ("bound", "Bound"),
        ("[run]", "[RUN]"),
        ("min_pages", "min-pages"),
        ("1e8", "10^8"),
        ("1e8", "100,000,000 # all"),
        ("1e8", "100_000_000"),
        ("1e8", "0x5f5e100"),
        ("[-1, 1000]", "[−1, 10^3]"),
        ("[-1, 1000]", "[\n-1, # low\n\"10^3\",\n]"),
        ("[-1, 1000]", "-1..1000"),
        ("x^2/2", r"\frac{x^2}{2}"),
        ("x^2/2", r"\\frac{x^2}{2}"),
        ("x^2/2", r"\tfrac12\times\left(x\u00b2\right)\t"),
        ("\"x^2/2 + y^3 = z^3\"", r"'$\frac{x^2}2 + y^3 = z^3$'"),
        (
            "\"x^2/2 + y^3 = z^3\"",
            "\"\"\"\n\\frac{x^2}2 \\\n + y^3\n= z^3\"\"\"",
        ),
        ("\"x^2/2 + y^3 = z^3\"", "x^2/2 + y^3 = z^3"),
    ] {
        assert_is_full(FULL.replace(from, to).as_bytes());
    }
}

#[test]
fn a_float_is_read_from_its_digits() {
    let plan = Plan::parse("equation = 'x = y^2'\nbound = 9.007_199_254_740_993e15").unwrap();
    assert_eq!(
        plan.question.bound().unwrap().0,
        9_007_199_254_740_993u64.into()
    );
}

#[test]
fn a_mistake_is_named_with_its_line() {
    for (from, to, cause) in [
        (
            "bound",
            "buond",
            "line 3: unknown key `buond`; did you mean `bound`?",
        ),
        ("[ranges]", "[range]", "did you mean `ranges`?"),
        ("threads", "cores", "the choices are threads, memory, dir"),
        ("\"hash\"", "\"seive\"", "did you mean `sieve`?"),
        ("expand = true", "threads = 2", "belongs under [run]"),
        ("threads = 2", "expand = true", "belongs at the top"),
        ("z = \"any\"", "bound = 5", "belongs at the top"),
        ("expand = true", "BOUND = 5", "twice"),
        ("expand = true", "bound = 5", "line 7: duplicate key"),
        ("bound = 1e8", "bound: 1e8", "line 3"),
        ("1e8", "", "value is missing"),
        ("1e8", "100.000", "thousands"),
        ("1e8", "1.5e1000", "1000"),
        ("1e8", "[1, 2]", "one number"),
        ("\"hash\"", "\"hash", "line 8: the text in quotes"),
        ("false", "maybe", "true or false"),
        ("[-1, 1000]", "[1, 100,000]", "both ends"),
        ("threads = 2", "threads = 0", "line 16: threads"),
        ("200003", "200001", "prime"),
        ("1024", "1000", "power of two"),
        ("expand = true", "show = 1", "write [show] on a line"),
        ("equation", "# equation", "no equation"),
    ] {
        assert_refused(Plan::parse(&FULL.replace(from, to)), cause);
    }
    assert_refused(load(&vec![b' '; 2 << 20]), "1 MiB");
    assert_refused(Plan::load(Path::new("absent.toml")), "absent.toml");
}

#[test]
fn mutated_plans_are_refused_or_stored_faithfully() {
    let rounds = std::env::var("DIOSEARCH_FUZZ_ROUNDS")
        .map_or(3000, |rounds| rounds.parse::<u64>().unwrap() / 100);
    let pieces = [
        "", "\"", "'", "\"\"\"", "“", "\\", "\\u", "\n", "=", "#", "[", "]", "{", ".", "é", "9",
        "-", "e9",
    ];
    let mut rng = fastrand::Rng::with_seed(rounds);
    for _ in 0..rounds {
        let mut chars: Vec<char> = FULL.chars().collect();
        for _ in 0..rng.usize(1..4) {
            let start = rng.usize(..chars.len() - 2);
            chars.splice(
                start..start + rng.usize(..3),
                pieces[rng.usize(..pieces.len())].chars(),
            );
        }
        let text: String = chars.into_iter().collect();
        match Plan::parse(&text) {
            Ok(Plan { question, .. }) => {
                let stored = crate::problem::Question::from_spec(question.spec()).unwrap();
                assert_eq!(
                    stored.search().ranges(),
                    question.search().ranges(),
                    "{text}"
                );
            }
            Err(error) => assert!(matches!(error, Error::Usage(_)), "{text}"),
        }
    }
}

#[test]
fn the_plans_in_config_load() {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("config")).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let plans = paths.filter(|path| {
        path.extension()
            .is_some_and(|extension| extension == "toml")
    });
    let loaded: crate::Result<Vec<Plan>> = plans.map(|path| Plan::load(&path)).collect();
    assert!(loaded.unwrap().len() >= 7);
}

#[test]
fn declared_names_may_be_long_and_give_the_order() {
    let text = "variables = ['side_or_2', 'x_1', 'size']\nequation = '2x_1^2 = size*side_or_2'\nbound = 9\n\
                where = 'side_or_2 > 1 or x_1 < 0'\nranges = { x_1 = [1, 3] }\nfor = { size = [1, 2] }";
    let question = Plan::parse(text).unwrap().question;
    assert_eq!(question.columns(), ["size", "side_or_2", "x_1"]);
    assert!(question.search().accept(&[8, 2]).is_some());
    assert!(
        crate::problem::Question::from_spec(question.spec())
            .unwrap()
            .differences(&question)
            .is_empty()
    );
    for (wrong, words) in [
        ("'x_1', ", "none of the variables"),
        (", 'size'", "cannot be a parameter"),
    ] {
        assert_refused(Plan::parse(&text.replace(wrong, "")), words);
    }
    for (extra, words) in [("'x_1'", "twice"), ("'2x'", "cannot be a variable")] {
        let text = text.replace("'size']", &format!("'size', {extra}]"));
        assert_refused(Plan::parse(&text), words);
    }
}
