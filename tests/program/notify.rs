//! The real program with a socket in `NOTIFY_SOCKET`.

use std::os::unix::net::UnixDatagram;
use std::time::Duration;

use crate::common::*;

/// All that a run of `plan` says on `socket`.
fn heard(socket: &UnixDatagram, name: impl AsRef<std::ffi::OsStr>, plan: &str) -> String {
    let sandbox = Sandbox::with_plan(plan);
    let run = Running::start(sandbox.command(RUN).env("NOTIFY_SOCKET", name));
    socket
        .set_read_timeout(Some(Duration::from_secs(60)))
        .unwrap();
    let (mut heard, mut buffer) = (String::new(), [0; 1000]);
    while !heard.contains("STATUS=finished") {
        let length = socket.recv(&mut buffer).unwrap();
        heard += std::str::from_utf8(&buffer[..length]).unwrap();
    }
    run.wait().expect(0, "");
    heard
}

fn heard_at_a_path(plan: &str) -> String {
    let sandbox = Sandbox::new();
    let path = sandbox.path("notify");
    heard(&UnixDatagram::bind(&path).unwrap(), path, plan)
}

#[test]
fn systemd_hears_the_progress() {
    let heard = heard_at_a_path(SMALL_PLAN);
    assert!(
        heard.starts_with("READY=1") && heard.contains("%, "),
        "{heard}"
    );
}

#[test]
fn the_progress_of_first_has_a_height_and_no_percentage() {
    let heard = heard_at_a_path("equation = 'x^3 + y^3 + z^3 = 29'\nfirst = true");
    assert!(
        heard.contains("box of height 2") && !heard.contains('%'),
        "{heard}"
    );
}

#[test]
fn the_progress_of_a_count_has_the_count_so_far() {
    let sandbox = Sandbox::with_plan(
        "equation = 'a + b = c + d'\nbound = 40\nall = true\ncount = true\n[tuning]\nmin_pages = 20",
    );
    sandbox
        .call(&format!("{RUN} --max-pages 10"))
        .expect(75, "");
    let so_far = sandbox.json("status")["solutions"].as_u64().unwrap();
    let (path, mut buffer) = (sandbox.path("notify"), [0; 1000]);
    let socket = UnixDatagram::bind(&path).unwrap();
    Running::start(sandbox.command(RUN).env("NOTIFY_SOCKET", path))
        .wait()
        .expect(0, "");
    socket.set_nonblocking(true).unwrap();
    let shown: u64 = loop {
        let length = socket.recv(&mut buffer).unwrap();
        if let Some(line) = std::str::from_utf8(&buffer[..length])
            .unwrap()
            .strip_suffix(" found\n")
        {
            break line
                .rsplit_once(' ')
                .unwrap()
                .1
                .replace(',', "")
                .parse()
                .unwrap();
        }
    };
    assert!(0 < so_far && so_far <= shown, "{so_far}, {shown}");
}

#[cfg(target_os = "linux")]
#[test]
fn the_socket_may_be_abstract() {
    use std::os::linux::net::SocketAddrExt;
    let name = format!("diosearch-test-{}", std::process::id());
    let address = std::os::unix::net::SocketAddr::from_abstract_name(&name).unwrap();
    let socket = UnixDatagram::bind_addr(&address).unwrap();
    assert!(heard(&socket, format!("@{name}"), SMALL_PLAN).starts_with("READY=1"));
}

#[test]
fn a_socket_that_nobody_reads_holds_nothing_up() {
    let sandbox = Sandbox::with_plan(SMALL_PLAN);
    let path = sandbox.path("notify");
    let _unread = UnixDatagram::bind(&path).unwrap();
    // A new sender each time, so that it is the socket's queue that fills.
    let send = || {
        let sender = UnixDatagram::unbound().unwrap();
        sender.set_nonblocking(true).unwrap();
        sender.send_to(b".", &path)
    };
    while send().is_ok() {}
    let mut run = Running::start(sandbox.command(RUN).env("NOTIFY_SOCKET", &path));
    wait_until("it ends", || run.has_ended());
    run.wait().expect(0, "complete search");
}
