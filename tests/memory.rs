//! The real program within `--memory`, and within the limits that a system sets.

mod common;

use std::process::Stdio;

use common::*;

/// Runs the program under a limit that the kernel enforces, such as `-d 1000` for 1,000 KiB of data.
fn capped(ulimit: &str, arguments: &str) -> Ended {
    let script = format!("ulimit {ulimit}; exec \"$0\" {arguments}");
    Running::start(&mut Sandbox::new().script(&script)).wait()
}

/// The peak resident memory of a call that must succeed, in the system's own unit.
#[expect(clippy::zombie_processes, reason = "`wait4` collects it")]
fn peak_of(sandbox: &Sandbox, arguments: &str) -> libc::c_long {
    let mut command = sandbox.command(arguments);
    let child = command
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut status = -1;
    // SAFETY: all zeros is a valid `rusage`, and the call only fills in it and `status`.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage);
        usage
    };
    assert_eq!(status, 0, "{arguments}");
    usage.ru_maxrss
}

/// The word that follows `before`.
fn word_after<'a>(text: &'a str, before: &str) -> &'a str {
    let rest = text.split_once(before).expect(text).1;
    rest.split([' ', '`']).next().unwrap()
}

/// Only Linux counts the peak in KiB.
#[cfg(target_os = "linux")]
#[test]
fn every_command_keeps_within_memory_however_many_solutions_a_page_has() {
    // Each page has about 240,000 solutions, which take 25 MB as a list.
    let plan = "equation = 'x + 2y = 3z + 1'\nbound = 600\n[run]\nthreads = 1\nmemory = '8MiB'\n\
                [tuning]\npage_prime = 2";
    let sandbox = Sandbox::with_plan(plan);
    let of_nothing = peak_of(&sandbox, "solve x=y+z --bound 2");
    for arguments in [
        RUN.into(),
        format!("report {DIR} --out page.html"),
        format!("merge --out joined {DIR}"),
        "verify joined --all".into(),
    ] {
        let peak = peak_of(&sandbox, &arguments) - of_nothing;
        assert!(peak <= 12 << 10, "{arguments}: {peak} KiB");
    }
}

const RICH: &str = "x+2y=3z+1 --bound 150 --threads 1 --memory 2MiB";

#[test]
fn a_temporary_file_that_fails_is_a_clear_error_and_loses_no_page() {
    let plan = "equation = 'x + 2y = 3z + 1'\nbound = 150\n[tuning]\nmin_pages = 100";
    let sandbox = Sandbox::with_plan(plan);
    let call = |before: &str, arguments: &str| {
        Running::start(&mut sandbox.script(&format!("{before} \"$0\" {arguments}"))).wait()
    };
    let failed = call(
        "TMPDIR=/nowhere",
        &format!("{RUN} --threads 1 --memory 2MiB"),
    );
    let failed = failed.expect(1, "cannot write a temporary file in /nowhere");
    assert_eq!(failed.expect(1, "TMPDIR").stdout, "");
    assert!(sandbox.json(&format!("status {DIR}"))["pages_done"].as_u64() > Some(0));
    let whole = sandbox.call(&format!("solve {RICH}")).expect(0, "").stdout;
    assert!(sandbox.call(RUN).expect(0, "").stdout == whole);

    // The limit stands in for a full disk. Here the search fits, and sorting does not.
    let sort = "solve a^2+b^2+c^2=d^2 --bound 80 --all --sort a*b --threads 1 --memory 8MiB";
    let failed = call("ulimit -f 8;", sort).expect(1, "cannot write a temporary file in /");
    assert_eq!(failed.stdout, "");
}

#[test]
fn a_low_soft_limit_on_open_files_is_raised() {
    let solve = "solve x+2y=3z+1 --bound 300 --threads 1 --memory 8MiB --engine fibre";
    capped("-Sn 12", solve).expect(0, "exactly 120,400 solutions");
}

#[test]
fn temporary_files_have_no_name_and_head_ends_the_list_quietly() {
    // The program is blocked on the pipe while the directory is listed.
    let script =
        format!("mkdir t; TMPDIR=t \"$0\" solve {RICH} --quiet | {{ head -n 1; ls -A t; }}");
    let ended = Running::start(&mut Sandbox::new().script(&script)).wait();
    assert_eq!(ended.stdout, "(-1, 1, 0)\n");
    assert!(!ended.stderr.contains("error"), "{}", ended.stderr);
}

#[test]
fn reading_a_run_takes_no_more_memory_than_making_it() {
    let plan = "equation = 'x + y = z'\nbound = 900\n[run]\nthreads = 1\n[tuning]\nmin_pages = 200";
    let sandbox = Sandbox::with_plan(plan);
    let of_run = peak_of(&sandbox, RUN);
    let merge = format!("merge --out joined {DIR}");
    // Comparing two copies of a page holds both. A page here has a quarter of all solutions.
    let with_a_copy = of_run + of_run / 3;
    for (arguments, most) in [
        (format!("status {DIR}"), of_run),
        (format!("report {DIR} --out page.html"), of_run),
        (merge.clone(), of_run),
        (merge, with_a_copy),
        (format!("verify {DIR} --all --threads 1"), with_a_copy),
    ] {
        let peak = peak_of(&sandbox, &arguments);
        assert!(peak <= most, "{arguments}: {peak}, and the run {of_run}");
    }
}

/// Only Linux counts the peak in KiB.
#[cfg(target_os = "linux")]
#[test]
fn sorting_stays_within_memory() {
    // First the values are long, then the orbits.
    for search in [
        "x+y=z --bound 400 --domain positive --sort (10^50*x*y)^40",
        "a^2+b^2+c^2=d^2 --bound 150 --all --sort a*b",
    ] {
        let solve = format!("solve {search} --threads 1 --memory 24MiB");
        let peak = peak_of(&Sandbox::new(), &solve);
        assert!(peak <= 24 << 10, "{search}: {peak} KiB");
    }
}

#[test]
fn the_default_memory_is_within_that_of_a_slurm_job() {
    let solve = "solve a^2+b^2+c^2+d^2+e^2+f^2+g^2=140 --bound 7 --all --threads 1";
    for job in [
        "SLURM_MEM_PER_NODE=32",
        "SLURM_MEM_PER_CPU=8 SLURM_CPUS_ON_NODE=4",
    ] {
        let ended =
            Running::start(&mut Sandbox::new().script(&format!("{job} \"$0\" {solve}"))).wait();
        ended.expect(2, "24.0 MiB");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn memory_that_the_system_refuses_is_an_error_with_advice_that_works() {
    let sieve = "solve x^4+2y^4=z^4+4w^4 --bound 1e8 --threads 1";
    let rich = "solve x+y=z --bound 7000 --domain positive --imprimitive --threads 1";
    // First an engine's table is too large, then the list of solutions.
    for (ulimit, search) in [("-v 150000", sieve), ("-d 40000", rich)] {
        let ended = capped(ulimit, search).expect(1, "out of memory: ");
        assert_eq!(ended.expect(1, "`--memory`").stdout, "");
    }
    let modest = "solve x^4+y^4=z^4+w^4 --bound 2e4 --threads 4 --memory 100MiB";
    capped("-v 150000", modest).expect(0, "complete search");
}

#[test]
fn threads_are_fewer_rather_than_starved_and_the_advice_feeds_them() {
    for plan in [
        "equation = 'x^4 + y^4 = z^4 + w^4'\nbound = 2e5",
        "equation = 'x^4 + 2y^4 = z^4 + 4w^4'\nbound = 3e7",
    ] {
        let sandbox = Sandbox::with_plan(plan);
        let start = |threads: u32, memory: &str| {
            sandbox.call(&format!(
                "{RUN} --max-pages 0 --threads {threads} --memory {memory}"
            ))
        };
        let crowded = start(64, "512MiB").expect(75, "of 64 threads").stderr;
        let for_all = word_after(&crowded, "`--memory ");
        let refusal = start(1, "1MiB").expect(2, "raise `memory` to").stderr;
        let for_one = word_after(&refusal, "raise `memory` to ");
        for (threads, memory) in [(64, for_all), (1, for_one)] {
            let fed = start(threads, memory).expect(75, &format!("kernel, {threads} thread"));
            assert!(!fed.stderr.contains("note:"), "{fed:?}");
        }
    }
}
