//! Commands, flags, formats and exit codes, as a user or a script meets them.

use std::fs;

use crate::common::*;

const EULER: &str = "solve x^4+y^4=z^4+w^4 --bound 240";

#[test]
fn solve_prints_every_format_and_writes_no_file() {
    let sandbox = Sandbox::new();
    for (format, expected) in [
        ("text", "(59, 158, 133, 134)\n(7, 239, 157, 227)\n"),
        ("csv", "x,y,z,w\n59,158,133,134\n7,239,157,227\n"),
        ("gp", "[[59,158,133,134],[7,239,157,227]]\n"),
        (
            "jsonl",
            "{\"x\":59,\"y\":158,\"z\":133,\"w\":134}\n{\"x\":7,\"y\":239,\"z\":157,\"w\":227}\n",
        ),
    ] {
        assert_eq!(
            sandbox.output(&format!("{EULER} --format {format}")),
            expected
        );
    }
    assert_eq!(
        sandbox.output("solve x^4+y^4=z^4+w^4 --bound 9 --format gp"),
        "[]\n"
    );
    assert!(sandbox.files("").is_empty());
}

#[test]
fn solutions_are_announced_and_the_claim_closes_stderr() {
    let found = "found (x, y, z, w) = (59, 158, 133, 134)";
    let ended = Sandbox::new().call(EULER).expect(0, found);
    let claim = ended.stderr.lines().last().unwrap();
    for words in [
        "exactly 2 non-trivial primitive solutions",
        "<= 240",
        "primitive",
        "trivial",
        "lemma",
        "digest",
    ] {
        assert!(claim.contains(words), "{claim}");
    }
    assert!(!ended.stderr.contains('\x1b'));

    let many = Sandbox::new().call("solve x^2+y^2=z^2 --bound 2000");
    let many = many.expect(0, "Too many solutions to announce");
    assert!(many.stdout.lines().count() > 300 && many.stderr.lines().count() < 40);
}

#[test]
fn each_plan_key_is_a_flag() {
    let count = |flags: &str| {
        let output = Sandbox::new().output(&format!("solve -x^2-y^2=-z^2 --bound 10 {flags}"));
        output.lines().count()
    };
    assert_eq!(count(""), 1);
    assert_eq!(count("--imprimitive"), 2);
    assert_eq!(count("--trivial"), 2);
    assert_eq!(count("--expand"), 16);
    assert_eq!(count("--expand --domain positive"), 2);
    assert_eq!(count("--range x=5..5 --range y=1..20 --range z=any"), 1);
    assert_eq!(count("--engine hash --congruences none --page-prime 7"), 1);
    assert_eq!(
        count("--min-pages 5 --threads 3 --memory 64MiB --kernel portable"),
        1
    );
}

#[test]
fn bad_usage_exits_with_2_and_names_the_cause() {
    let sandbox = Sandbox::with_plan(SMALL_PLAN);
    for (arguments, words) in [
        ("solve x^2=y^3 --count", "bound"),
        ("solve x^2+xy+y^2=7 --bound 9 --engine h64", "x*y"),
        ("solve x^2=y^3 --bound 9 --engine hsah", "hash"),
        ("solve x^2=y^3 --bound 9 --range x>=1", "x=1..1000"),
        ("solve x^2=y^3+n --bound 9 --for n=", "n=1..30"),
        ("solve x^2=y^3 --bound 9 --show x+y", "write it like"),
        ("solve x^2=y^3 --bound 9 --threads 0", "at least 1"),
        ("solve x^2=y^3 --bound 9 --memory lots", "2GiB"),
        ("solve x^2=y^3 --bound 9 --kernel neon", "portable"),
        ("run --plan search.toml --max-time 30", "with its unit"),
        ("run --plan search.toml --shard 4/4", "3/4"),
        (
            "estimate --plan search.toml --bound 9",
            "cannot be used with",
        ),
        ("estimate --plan search.toml --seconds nan", "seconds"),
        ("resume", "no run under checkpoints/"),
        ("status nowhere", "no directory nowhere"),
        ("verify search.toml", "not a directory"),
    ] {
        assert_eq!(sandbox.call(arguments).expect(2, words).stdout, "");
    }
}

#[test]
fn a_run_stops_resumes_and_repeats() {
    let sandbox = Sandbox::with_plan(SMALL_PLAN);
    let stopped = sandbox.call(&format!("{RUN} --max-pages 7 --threads 3"));
    assert_eq!(stopped.expect(75, "page limit").stdout, "");
    let status = sandbox.json("status");
    assert_eq!(
        (&status["pages_done"], &status["complete"]),
        (&7.into(), &false.into())
    );
    assert_eq!(
        (&status["engine"], &status["bound"]),
        (&"hash".into(), &1500.into())
    );
    assert!(status["cpu_seconds"].is_number() && status["eta_seconds"].is_number());
    let shown = sandbox.output("status");
    assert!(
        shown.contains("stopped") && shown.contains("#.."),
        "{shown}"
    );
    sandbox.call("solutions").expect(0, "incomplete");

    fs::write(
        sandbox.path("search.toml"),
        SMALL_PLAN.replace("1500", "1501"),
    )
    .unwrap();
    sandbox.call(RUN).expect(3, "bound: 1500 versus 1501");
    let resumed = sandbox.output("resume --threads 1 --memory 100MiB --kernel portable");
    fs::write(sandbox.path("search.toml"), SMALL_PLAN).unwrap();
    assert_eq!(sandbox.result(DIR), undisturbed(SMALL_PLAN));
    for again in [RUN, "resume", "solutions"] {
        assert_eq!(sandbox.output(again), resumed);
    }
    assert_eq!(sandbox.json("status")["solutions"], resumed.lines().count());
    let verified = sandbox.call(&format!("verify {DIR} --all --kernel portable"));
    verified.expect(0, "found equal");
}

#[test]
fn resume_picks_the_one_unfinished_run_or_lists_them() {
    let sandbox = Sandbox::with_plan(SMALL_PLAN);
    for name in ["a", "b"] {
        let arguments = format!("{RUN} --dir checkpoints/{name} --max-pages 1");
        sandbox.call(&arguments).expect(75, "");
    }
    let list = sandbox.call("resume").expect(2, "checkpoints/a");
    list.expect(2, "checkpoints/b");
    sandbox.output("resume checkpoints/a");
    sandbox.output("resume");
    assert_eq!(sandbox.json("status checkpoints/b")["complete"], true);

    fs::write(
        sandbox.path("search.toml"),
        SMALL_PLAN.replace("1500", "99"),
    )
    .unwrap();
    sandbox.output(RUN);
    assert_eq!(sandbox.output("status").lines().count(), 3);
}

#[test]
fn shards_add_up_and_merge() {
    let sandbox = Sandbox::with_plan(SMALL_PLAN);
    let shard = |index| format!("{DIR}-shard-{index}-of-3");
    for (index, flags) in [(0, "--threads 1"), (2, "--threads 4 --memory 50MiB")] {
        sandbox
            .call(&format!("{RUN} --shard {index}/3 {flags}"))
            .expect(0, "is finished");
    }
    assert!(sandbox.output("status").contains("#?#"));
    let too_many = sandbox.call(&format!("{RUN} --shard 99/100 --dir sliver"));
    too_many.expect(0, "min_pages = 1000");
    let merge = format!("merge --out all {} {}", shard(0), shard(2));
    assert_eq!(
        sandbox
            .call(&merge)
            .expect(0, "absent: shard 1 of 3")
            .stdout,
        ""
    );

    sandbox.output(&format!("{RUN} --shard 1/3"));
    let (truth, before) = (undisturbed(SMALL_PLAN), sandbox.files(&shard(0)));
    assert_eq!(sandbox.json("status")["digest"], truth.1);
    assert_eq!(sandbox.output(&format!("{merge} {}", shard(1))), truth.0);
    assert_eq!(sandbox.result("all"), truth);
    assert_eq!(sandbox.files(&shard(0)), before);
}

#[test]
fn quiet_speaks_only_of_news() {
    let sandbox = Sandbox::with_plan(&SMALL_PLAN.replace("1500", "150"));
    let quietly = |flags| sandbox.call(&format!("{RUN} --quiet {flags}"));
    assert_eq!(quietly("--max-pages 1").expect(75, "").stderr, "");
    assert_eq!(quietly("").expect(0, "has no non-trivial").stdout, "");
    assert_eq!(quietly("").expect(0, "").stderr, "");
}

#[test]
fn an_estimate_that_samples_everything_has_the_counts_of_the_run() {
    let sandbox = Sandbox::with_plan(SMALL_PLAN);
    let estimate = sandbox.json("estimate --plan search.toml --seconds 100");
    let by_flags = "estimate x^4+y^4=z^4+w^4 --bound 1500 --engine hash --min-pages 40";
    assert_eq!(sandbox.json(by_flags)["pages"], estimate["pages"]);
    assert!(!sandbox.path("checkpoints").exists());
    for key in [
        "cpu_seconds",
        "memory_bytes",
        "setup_seconds",
        "sampled_cpu_seconds",
    ] {
        assert!(estimate[key].as_f64().unwrap() > 0.0, "{key}");
    }
    sandbox.output(RUN);
    let status = sandbox.json("status");
    assert_eq!(estimate["pages"], status["pages_total"]);
    assert_eq!(
        estimate["sampled_pages"].as_f64(),
        status["pages_total"].as_f64()
    );
    assert_eq!(estimate["sampled_stored"], status["stored"]);
    assert_eq!(estimate["sampled_probed"], status["probed"]);
    assert!(sandbox.output(by_flags).contains("CPU time"));
}

#[test]
fn an_obstruction_is_named_with_its_modulus() {
    let (sandbox, search) = (Sandbox::new(), "x^3+y^3+z^3=4 --bound 1e4");
    let ended = sandbox.call(&format!("solve {search}"));
    assert_eq!(ended.expect(0, "obstruction modulo 9").stdout, "");
    assert_eq!(
        sandbox.json(&format!("estimate {search}"))["obstruction"],
        9
    );
    assert!(
        sandbox
            .output(&format!("estimate {search}"))
            .contains("modulo 9")
    );
}

#[test]
fn help_manual_and_completions_cover_every_command() {
    let sandbox = Sandbox::new();
    let (help, manual) = (sandbox.output("--help"), sandbox.output("man"));
    let completions = ["bash", "zsh", "fish"].map(|s| sandbox.output(&format!("completions {s}")));
    let listed = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .split("\n\n")
        .next()
        .unwrap();
    let names = listed
        .lines()
        .filter_map(|line| line[2..].split(' ').next());
    let names: Vec<_> = names.filter(|name| !["", "help"].contains(name)).collect();
    assert!(names.len() >= 11, "{names:?}");
    for name in names {
        assert!(
            sandbox
                .output(&format!("{name} --help"))
                .contains("Example"),
            "{name}"
        );
        assert!(manual.contains(&format!(".SS {name}\n")), "{name}");
        assert!(
            completions.iter().all(|script| script.contains(name)),
            "{name}"
        );
    }
}

#[test]
fn choices_complete_to_their_values_and_keep_their_other_spellings() {
    let sandbox = Sandbox::new();
    let script = sandbox.output("completions bash");
    for (flag, value) in [
        ("engine", "divisor"),
        ("domain", "positive"),
        ("kernel", "avx2"),
        ("congruences", "local"),
        ("bound", "(\"${cur}\")"),
        ("plan", "compgen -f"),
    ] {
        let case = script.split_once(&format!(" --{flag})\n")).unwrap().1;
        assert!(case.split_once(";;").unwrap().0.contains(value), "{flag}");
    }
    sandbox.output(&format!("{EULER} --domain Non-Negative"));
}

#[test]
fn verify_recomputes_the_pages_that_are_named() {
    let sandbox = Sandbox::with_plan(SMALL_PLAN);
    sandbox.output(RUN);
    let verify = |pages: &str| sandbox.call(&format!("verify {DIR} {pages}"));
    verify("--page 1 --page 10 --page 1").expect(0, "exactly, 2 of");
    verify("--page 1 --page 1000").expect(2, "no finished page 1000");
}
