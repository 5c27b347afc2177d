//! The real program with stdout and stderr on one terminal.

use std::fs::File;
use std::io::Read;

use crate::common::*;
use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{Action, tcflow};

/// The screen's end, and the program's.
fn terminal() -> (File, File) {
    let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    let device = rustix::fs::open(ptsname(&screen, Vec::new()).unwrap(), flags, Mode::empty());
    (screen.into(), device.unwrap().into())
}

fn start_on(device: File, sandbox: &Sandbox, arguments: &str) -> Running {
    let mut command = sandbox.command(arguments);
    command
        .env("TERM", "xterm")
        .stdout(device.try_clone().unwrap());
    Running::start(command.stderr(device))
}

fn shown_by(arguments: &str) -> String {
    let ((mut screen, device), sandbox) = (terminal(), Sandbox::new());
    let (run, mut shown) = (start_on(device, &sandbox, arguments), Vec::new());
    // Linux ends a terminal with an error where a file would just end.
    let _ = screen.read_to_end(&mut shown);
    run.wait().expect(0, "");
    String::from_utf8(shown).unwrap()
}

#[test]
fn a_quick_search_lists_each_solution_once_under_its_names() {
    // It lasts long enough for a bar to appear.
    let shown = shown_by("solve x^4+y^4=z^4+w^4 --bound 3e4 --threads 1 --congruences none");
    assert_eq!(shown.matches("(59, 158, 133, 134)").count(), 1, "{shown}");
    assert!(!shown.contains("Too many"), "{shown}");
    let heading = "Solutions (x, y, z, w):\r\n(59, 158, 133, 134)\r\n";
    assert!(shown.contains(heading), "{shown}");
    for flag in ["--quiet", "--format csv"] {
        let shown = shown_by(&format!("solve x^2+y^2=z^2 --bound 5 {flag}"));
        assert!(!shown.contains("Solutions"), "{shown}");
    }
}

#[test]
fn a_run_saves_and_stops_on_a_suspended_terminal() {
    let ((_screen, device), sandbox) = (terminal(), Sandbox::with_plan(ENDLESS_PLAN));
    // This is what Ctrl-S does.
    tcflow(&device, Action::OOff).unwrap();
    let mut run = start_on(device, &sandbox, RUN);
    sandbox.wait_for_more_than(0);
    run.signal(rustix::process::Signal::TERM);
    wait_until("it stops", || run.has_ended());
    run.wait().expect(75, "");
}
