//! The real program on a machine's bad days. Whatever happens, the result must be the same.

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::time::{Duration, Instant};

use crate::common::*;
use rustix::process::Signal;

/// Starts the run and kills it, up to `kills` times, then lets it finish.
/// Returns how many kills struck before its end.
fn kill_and_finish(sandbox: &Sandbox, kills: u32, longest_life: Duration) -> u32 {
    let mut random = fastrand::Rng::with_seed(kills.into());
    for struck in 0..kills {
        let (saved, threads) = (sandbox.pages_done(), random.u8(1..=3));
        let mut run = Running::start(&mut sandbox.command(&format!("{RUN} --threads {threads}")));
        // Most kills wait for a checkpoint, so as to strike among the writes that follow.
        if random.u8(..4) > 0 {
            wait_until("it saves", || {
                sandbox.pages_done() > saved || run.has_ended()
            });
        }
        std::thread::sleep(longest_life.mul_f64(random.f64()));
        let ended = run.end_with(Signal::KILL);
        assert!(!ended.stderr.contains("warning"), "{ended:?}");
        assert!(sandbox.pages_done() >= saved);
        if ended.code.is_some() {
            ended.expect(0, "");
            return struck;
        }
    }
    sandbox.output(RUN);
    kills
}

#[test]
fn two_hundred_kills_change_nothing() {
    let plan = "equation = 'x^4 + y^4 = z^4 + w^4'\nbound = 1e4\ncongruences = 'none'
                [tuning]\nmin_pages = 2000";
    let truth = undisturbed(plan);
    assert_eq!(truth.0.lines().count(), 33);
    let mut kills = 200;
    while kills > 0 {
        let sandbox = Sandbox::with_plan(plan);
        kills -= kill_and_finish(&sandbox, kills, Duration::from_millis(8));
        assert_eq!(sandbox.result(DIR), truth);
    }
}

#[test]
#[ignore = "searches to 1.5 million with `hash`; scripts/check/ignored runs it"]
fn the_known_solution_is_found_despite_kills() {
    let plan = "equation = 'x^4 + 2y^4 = z^4 + 4w^4'\nbound = 1484801\nengine = 'hash'";
    let sandbox = Sandbox::with_plan(plan);
    assert!(kill_and_finish(&sandbox, 4, Duration::from_millis(100)) > 0);
    assert_eq!(
        sandbox.result(DIR).0,
        "(1484801, 1203120, 1169407, 1157520)\n"
    );
    sandbox
        .call(&format!("verify {DIR} --sample 2"))
        .expect(0, "found equal");
}

/// With the slower engine, so that the search lasts for many kills.
fn quickstart_plan() -> String {
    let plan = include_str!("../../config/quickstart.toml");
    format!("{plan}engine = 'hash'\n")
}

#[test]
#[ignore = "searches the quickstart plan twice; scripts/check/ignored runs it"]
fn the_quickstart_plan_has_the_same_digest_despite_kills() {
    let sandbox = Sandbox::with_plan(&quickstart_plan());
    assert!(kill_and_finish(&sandbox, 50, Duration::from_millis(300)) > 0);
    assert_eq!(sandbox.result(DIR), undisturbed(&quickstart_plan()));
}

#[test]
fn signals_and_the_time_limit_stop_a_run_saved() {
    let sandbox = Sandbox::with_plan(ENDLESS_PLAN);
    for signal in [Signal::INT, Signal::TERM] {
        let saved = sandbox.pages_done();
        // In a process group of its own, it is not in the foreground of the tests' terminal.
        let run = Running::start(sandbox.command(RUN).process_group(0));
        sandbox.wait_for_more_than(saved);
        let signalled = Instant::now();
        let ended = run.end_with(signal);
        assert!(
            ended.code == Some(75) && ended.stderr.contains("they are saved"),
            "{ended:?}"
        );
        assert!(signalled.elapsed() < Duration::from_secs(2));
        assert_eq!(ended.stdout, "");
    }
    sandbox
        .call("resume --max-time 200ms")
        .expect(75, "time limit");
    sandbox
        .call(&format!("verify {DIR} --sample 2"))
        .expect(0, "incomplete");
}

/// A shell leaves its loop only if the program dies of the signal.
#[test]
fn ctrl_c_ends_a_search_by_the_signal() {
    let solve = "solve a^5+b^5=c^5+d^5 --bound 2e5 --engine hash --congruences none --threads 1";
    let sandbox = Sandbox::new();
    let mut run = Running::start(&mut sandbox.command(solve));
    let mut stderr = BufReader::new(run.child().stderr.take().unwrap()).lines();
    assert!(stderr.next().unwrap().unwrap().starts_with("Searching"));
    assert_eq!(run.end_with(Signal::INT).signal, Some(libc::SIGINT));
    assert!(stderr.last().unwrap().unwrap().starts_with("Not finished"));
}

#[test]
fn a_hangup_or_an_interrupt_that_was_ignored_stays_so() {
    let sandbox = Sandbox::with_plan(ENDLESS_PLAN);
    let mut run =
        Running::start(&mut sandbox.script(&format!("trap '' INT; exec nohup \"$0\" {RUN}")));
    sandbox.wait_for_more_than(0);
    run.signal(Signal::HUP);
    run.signal(Signal::INT);
    // Longer than an orderly stop takes.
    std::thread::sleep(Duration::from_secs(1));
    sandbox.wait_for_more_than(sandbox.pages_done());
    assert!(!run.has_ended());
    run.end_with(Signal::TERM).expect(75, "");
}

#[test]
fn a_second_process_names_the_holder_and_a_crash_leaves_no_lock() {
    let sandbox = Sandbox::with_plan(ENDLESS_PLAN);
    let mut first = Running::start(&mut sandbox.command(RUN));
    sandbox.wait_for_more_than(0);
    let holder = format!("process {} on ", first.child().id());
    sandbox.call(RUN).expect(75, &holder);
    assert_eq!(sandbox.call("resume --quiet").expect(75, "").stderr, "");
    assert!(
        sandbox
            .output("status")
            .contains(&format!("running as {holder}"))
    );
    assert_eq!(sandbox.json("status")["running"], true);

    first.end_with(Signal::KILL);
    assert_eq!(sandbox.json("status")["running"], false);
    sandbox
        .call("resume --max-pages 1")
        .expect(75, "page limit");
}

#[test]
fn a_run_can_be_moved_stopped_or_live() {
    let sandbox = Sandbox::with_plan(SMALL_PLAN);
    sandbox.call(&format!("{RUN} --max-pages 9")).expect(75, "");
    let elsewhere = Sandbox::new();
    elsewhere.copy_in(&sandbox.path(DIR), "moved");
    drop(sandbox);
    elsewhere.output("resume moved --kernel portable");
    assert_eq!(elsewhere.result("moved"), undisturbed(SMALL_PLAN));

    let sandbox = Sandbox::with_plan(ENDLESS_PLAN);
    let run = Running::start(&mut sandbox.command(RUN));
    sandbox.wait_for_more_than(0);
    fs::rename(sandbox.path(DIR), sandbox.path("moved")).unwrap();
    let pages = || sandbox.json("status moved")["pages_done"].as_u64();
    let at_the_move = pages();
    wait_until("it saves in its new place", || pages() > at_the_move);
    run.end_with(Signal::TERM).expect(75, "saved");
}

#[test]
fn damage_is_reported_set_aside_and_made_good() {
    let truth = undisturbed(SMALL_PLAN);
    for name in ["journal", "snapshot"] {
        let sandbox = Sandbox::with_plan(SMALL_PLAN);
        sandbox.output(RUN);
        let path = sandbox.path(DIR).join(name);
        let mut bytes = fs::read(&path).unwrap();
        let at = bytes.len() - 50;
        bytes[at] ^= 1;
        fs::write(&path, &bytes).unwrap();

        let report = format!("the {name} is damaged");
        sandbox.call(&format!("verify {DIR}")).expect(3, &report);
        sandbox.call("status").expect(0, &report);
        sandbox.call(&format!("{RUN} --quiet")).expect(0, &report);
        assert_eq!(fs::read(path.with_extension("damaged-1")).unwrap(), bytes);
        assert_eq!(sandbox.result(DIR), truth);
    }
}

#[test]
fn unusable_or_newer_files_are_refused_and_left_alone() {
    type Change = fn(&mut Vec<u8>);
    let changes: [(Change, &str); 2] = [
        (|bytes| bytes.truncate(30), "is usable"),
        (|bytes| bytes[8] = 7, "format version 7"),
    ];
    for (change, words) in changes {
        let sandbox = Sandbox::with_plan(SMALL_PLAN);
        sandbox.call(&format!("{RUN} --max-pages 3")).expect(75, "");
        fs::remove_file(sandbox.path(DIR).join("lock")).unwrap();
        for (path, mut bytes) in sandbox.files(DIR) {
            change(&mut bytes);
            fs::write(path, bytes).unwrap();
        }
        let before = sandbox.files(DIR);
        for command in [RUN, "resume", "status", "solutions"] {
            assert_eq!(sandbox.call(command).expect(3, words).stdout, "");
        }
        assert_eq!(sandbox.files(DIR), before);
    }
}

#[test]
fn a_short_write_keeps_the_last_good_state_and_lists_what_was_found_on_stderr() {
    let plan = "equation = 'x^2 + y^2 = z^2'\nbound = 20_000\n[tuning]\nmin_pages = 100";
    let sandbox = Sandbox::with_plan(plan);
    sandbox.call(&format!("{RUN} --max-pages 5")).expect(75, "");
    let saved = sandbox.output("solutions");
    // The limit falls inside the journal's final size, in blocks of 512 or of 1024 bytes.
    let mut limited = sandbox.script(&format!("ulimit -f 16; exec \"$0\" {RUN}"));
    let failed = Running::start(&mut limited)
        .wait()
        .expect(1, "journal: File too large");
    assert_eq!(failed.stdout, "");
    let rescued = failed.stderr.split_once("It is incomplete").unwrap().1;
    assert!(rescued.lines().filter(|line| line.starts_with('(')).count() > saved.lines().count());
    assert!(saved.lines().all(|solution| rescued.contains(solution)));
    assert!(sandbox.pages_done() >= 5);
    assert!(!sandbox.call(RUN).expect(0, "").stderr.contains("warning"));
    assert_eq!(sandbox.result(DIR), undisturbed(plan));
}

#[test]
fn closed_or_full_output_is_no_panic() {
    let truth = undisturbed(SMALL_PLAN);
    for redirection in [">&-", "2>&-", ">&- 2>&-", "2>/dev/full"] {
        let sandbox = Sandbox::with_plan(SMALL_PLAN);
        let mut command = sandbox.script(&format!("exec \"$0\" {RUN} {redirection}"));
        Running::start(&mut command).wait().expect(0, "");
        assert_eq!(sandbox.result(DIR), truth);
    }
    let sandbox = Sandbox::with_plan(SMALL_PLAN);
    for arguments in [
        RUN,
        "status",
        "solutions",
        "man",
        "completions bash",
        "--help",
    ] {
        let (reader, nobody_reads) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.command(arguments);
        command
            .stdout(nobody_reads.try_clone().unwrap())
            .stderr(nobody_reads);
        Running::start(&mut command).wait().expect(0, "");
    }
    let mut command = sandbox.script(&format!("exec \"$0\" {RUN} >/dev/full"));
    Running::start(&mut command)
        .wait()
        .expect(1, "cannot write to stdout");
}

#[test]
fn a_result_that_does_not_fit_leaves_its_file_empty() {
    let sandbox = Sandbox::new();
    let script = "ulimit -f 4; exec \"$0\" solve x^2+y^2=z^2 --bound 5000 >result";
    let ended = Running::start(&mut sandbox.script(script)).wait();
    ended.expect(1, "cannot write to stdout");
    assert_eq!(fs::read(sandbox.path("result")).unwrap(), b"");
}

/// A pipe that takes no more, and the end that nobody reads.
fn full_pipe() -> (std::io::PipeReader, std::io::PipeWriter) {
    let (reader, writer) = std::io::pipe().unwrap();
    rustix::io::ioctl_fionbio(&writer, true).unwrap();
    while rustix::io::write(&writer, b".").is_ok() {}
    rustix::io::ioctl_fionbio(&writer, false).unwrap();
    (reader, writer)
}

#[test]
fn a_blocked_stderr_delays_neither_saving_nor_stopping() {
    let (sandbox, (_reader, blocked)) = (Sandbox::with_plan(ENDLESS_PLAN), full_pipe());
    let start = |flags: &str| {
        let mut command = sandbox.command(&format!("{RUN} {flags}"));
        Running::start(command.stderr(blocked.try_clone().unwrap()))
    };
    let expect_a_stop = |mut run: Running| {
        wait_until("it stops", || run.has_ended());
        run.wait().expect(75, "");
    };
    let mut run = start("");
    sandbox.wait_for_more_than(0);
    run.signal(Signal::TERM);
    expect_a_stop(run);
    expect_a_stop(start("--max-time 100ms"));
    expect_a_stop(start("--max-pages 1"));
}
