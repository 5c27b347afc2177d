//! The command lines of the systemd unit and the crontab, as they stand in `scripts/`.

use std::fs::{self, File};
use std::os::unix::fs::symlink;
use std::os::unix::net::UnixDatagram;
use std::process::Command;
use std::time::Duration;

use crate::common::{
    ENDLESS_PLAN, Ended, PROGRAM, Running, SMALL_PLAN, Sandbox, undisturbed, wait_until,
};
use rustix::process::Signal;

const UNIT: &str = include_str!("../../scripts/diosearch@.service");
const CRONTAB: &str = include_str!("../../scripts/crontab");

const BAD_PLAN: &str = "equation = 'x^2 = y^3'\nbuond = 10";

/// A home directory that is set up as the manual says.
struct Home(Sandbox);

impl Home {
    fn with_plan(plan: &str) -> Home {
        let home = Sandbox::new();
        fs::create_dir_all(home.path(".cargo/bin")).unwrap();
        symlink(PROGRAM, home.path(".cargo/bin/diosearch")).unwrap();
        fs::create_dir(home.path("searches")).unwrap();
        fs::write(home.path("searches/search.toml"), plan).unwrap();
        Home(home)
    }

    /// The last field of the crontab line, started as cron does but from another directory.
    fn cron(&self) -> Running {
        let line = CRONTAB.lines().find(|line| !line.starts_with('#')).unwrap();
        assert!(!line.contains('%'), "cron turns % into a line break");
        // Cron gives each job a session of its own.
        let mut shell = self.0.script(r#"exec setsid sh -c "$1""#);
        shell.arg(line.splitn(6, ' ').last().unwrap());
        shell.current_dir("/").env("PATH", "/usr/bin:/bin");
        Running::start(shell.env("HOME", self.0.path("")))
    }

    /// What systemd starts for `diosearch@search`.
    fn service(&self) -> Command {
        let home = self.0.path("");
        let expand = |word: &str| {
            word.replace("%i", "search")
                .replace("%h", home.to_str().unwrap())
        };
        let mut words = setting("ExecStart").split(' ').map(expand);
        let output = setting("StandardOutput").strip_prefix("truncate:").unwrap();
        let mut command = Command::new(words.next().unwrap());
        command.args(words).env_clear();
        command.current_dir(expand(setting("WorkingDirectory")));
        command.stdout(File::create(expand(output)).unwrap());
        command.stderr(std::process::Stdio::piped());
        command
    }

    fn result(&self) -> String {
        fs::read_to_string(self.0.path("searches/search.txt")).unwrap()
    }

    fn pages_done(&self) -> u64 {
        let run = diosearch::Run::open(self.0.path("searches/checkpoints/search"));
        run.map_or(0, |run| run.pages_done())
    }
}

fn setting(key: &str) -> &'static str {
    let mut settings = UNIT.lines().filter_map(|line| line.split_once('='));
    settings.find(|(name, _)| *name == key).unwrap().1
}

/// The rule of systemd.service(5), applied to the unit's settings.
fn is_restarted(ended: &Ended) -> bool {
    assert_eq!(setting("Restart"), "on-failure");
    let is_in = |key| (setting(key).split(' ')).any(|code| code.parse().ok() == ended.code);
    let is_success = ended.code == Some(0) || is_in("SuccessExitStatus");
    !is_in("RestartPreventExitStatus") && (is_in("RestartForceExitStatus") || !is_success)
}

#[test]
fn cron_tells_of_the_result_once_and_keeps_it() {
    let home = Home::with_plan(SMALL_PLAN);
    home.cron().wait().expect(0, "has exactly");
    let later = home.cron().wait().expect(0, "");
    assert_eq!(later.stdout + &later.stderr, "");
    assert_eq!(home.result(), undisturbed(SMALL_PLAN).0);
}

#[test]
fn cron_is_quiet_while_another_process_has_the_run() {
    let home = Home::with_plan(ENDLESS_PLAN);
    let _holder = Running::start(&mut home.service());
    wait_until("a page is saved", || home.pages_done() > 0);
    let turned_away = home.cron().wait().expect(0, "");
    assert_eq!(turned_away.stdout + &turned_away.stderr, "");
}

#[test]
fn cron_lowers_the_priority_of_the_process_and_of_its_session() {
    let home = Home::with_plan("");
    let program = home.0.path(".cargo/bin/diosearch");
    fs::remove_file(&program).unwrap();
    symlink("/bin/sh", program).unwrap();
    // The shell takes the first argument, `run`, for its script.
    let script = "nice; [ ! -e /proc/self/autogroup ] || cat /proc/self/autogroup";
    fs::write(home.0.path("searches/run"), script).unwrap();
    home.cron().wait().expect(0, "");
    let priorities = home.result();
    assert!(priorities.starts_with("19\n") && priorities.ends_with("19\n"));
}

#[test]
fn cron_tells_of_a_bad_plan() {
    Home::with_plan(BAD_PLAN).cron().wait().expect(1, "buond");
}

#[test]
fn the_unit_stops_for_good_when_finished_or_given_a_bad_plan() {
    let home = Home::with_plan(SMALL_PLAN);
    let truth = undisturbed(SMALL_PLAN).0;
    for _boot in 0..2 {
        let ended = Running::start(&mut home.service()).wait();
        assert!(!is_restarted(&ended.expect(0, "has exactly")));
        assert_eq!(home.result(), truth);
    }
    let home = Home::with_plan(BAD_PLAN);
    let refused = Running::start(&mut home.service()).wait();
    assert!(!is_restarted(&refused.expect(2, "buond")));
}

#[test]
fn the_unit_is_restarted_after_a_signal_and_goes_on() {
    let home = Home::with_plan(ENDLESS_PLAN);
    for signal in [Signal::KILL, Signal::TERM] {
        let before = home.pages_done();
        let service = Running::start(&mut home.service());
        wait_until("a page is saved", || home.pages_done() > before);
        assert!(is_restarted(&service.end_with(signal)));
    }
}

#[test]
fn the_unit_reports_that_it_is_ready_and_how_far_it_is() {
    assert_eq!(setting("Type"), "notify");
    let home = Home::with_plan(ENDLESS_PLAN);
    let address = home.0.path("notify");
    let socket = UnixDatagram::bind(&address).unwrap();
    let patience = Duration::from_secs(120);
    socket.set_read_timeout(Some(patience)).unwrap();
    let _service = Running::start(home.service().env("NOTIFY_SOCKET", &address));
    let receive = || {
        let mut message = [0; 1024];
        let length = socket.recv(&mut message).unwrap();
        String::from_utf8_lossy(&message[..length]).into_owned()
    };
    assert!(receive().contains("READY=1"));
    wait_until("the status has the time left", || {
        let message = receive();
        message.contains("STATUS=") && message.contains(" left at ")
    });
}

/// Each of its characters means something to a shell, to cron or to systemd.
const ODD: &str = "a %i $HOME 'b' \"c\"";

#[test]
fn a_printed_crontab_line_runs_its_plan_from_anywhere() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path(&format!("{ODD}.toml")), SMALL_PLAN).unwrap();
    let mut print = sandbox.script(r#"exec "$0" cron --plan "$1.toml""#);
    let line = Running::start(print.arg(ODD))
        .wait()
        .expect(0, "will write")
        .stdout;
    let command = line.splitn(6, ' ').last().unwrap();
    assert_eq!(command.matches('%').count(), command.matches("\\%").count());

    let mut shell = sandbox.script(r#"cd / && exec setsid sh -c "$1""#);
    Running::start(shell.arg(command.replace("\\%", "%")))
        .wait()
        .expect(0, "has exactly");
    let result = fs::read_to_string(sandbox.path(&format!("{ODD}.solutions.txt")));
    assert_eq!(result.unwrap(), undisturbed(SMALL_PLAN).0);
    assert!(sandbox.path(&format!("checkpoints/{ODD}/journal")).exists());
}

#[test]
fn a_printed_unit_differs_from_the_template_only_in_its_paths() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path(&format!("{ODD}.toml")), SMALL_PLAN).unwrap();
    let mut print = sandbox.script(r#"exec "$0" systemd --plan "$1.toml""#);
    let unit = Running::start(print.arg(ODD))
        .wait()
        .expect(0, "will write")
        .stdout;
    let changed = Vec::from_iter(unit.lines().filter(|line| !UNIT.contains(line)));
    let [_, _, start, output] = changed[..] else {
        panic!("{changed:?}")
    };
    assert!(
        start.ends_with(r#"/a %%i $$HOME 'b' \"c\".toml""#),
        "{start}"
    );
    assert!(
        output.ends_with(r#"/a %%i $HOME 'b' "c".solutions.txt"#),
        "{output}"
    );
    assert!(!unit.contains("%h") && unit.contains("RestartForceExitStatus=75"));
}

#[test]
fn nothing_is_printed_for_a_bad_plan_or_a_name_that_would_be_misread() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("bad.toml"), BAD_PLAN).unwrap();
    fs::write(sandbox.path("a\\b.toml"), SMALL_PLAN).unwrap();
    for command in ["systemd", "cron"] {
        for (plan, cause) in [("bad.toml", "buond"), ("a\\b.toml", "backslash")] {
            let refused = sandbox.call(&format!("{command} --plan {plan}"));
            assert_eq!(refused.expect(2, cause).stdout, "");
        }
    }
}
