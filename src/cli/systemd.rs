//! The status line of a systemd unit, as sd_notify(3) describes it.
//!
//! The crates for this wait while the socket is full, which would hold up the checkpoints.

use std::ffi::OsStr;
use std::io;
#[cfg(target_os = "linux")]
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};

/// Sets the line that `systemctl status` shows. Without systemd it does nothing.
pub fn tell_systemd(status: &str) {
    if let Some(name) = std::env::var_os("NOTIFY_SOCKET") {
        // A message may be lost, since the next one says all that it did.
        let _ = send(
            &name,
            &format!("READY=1\nSTATUS={}\n", status.replace('\n', " ")),
        );
    }
}

fn send(name: &OsStr, message: &str) -> io::Result<usize> {
    let address = match name.as_encoded_bytes() {
        #[cfg(target_os = "linux")]
        [b'@', name @ ..] => SocketAddr::from_abstract_name(name)?,
        _ => SocketAddr::from_pathname(name)?,
    };
    let socket = UnixDatagram::unbound()?;
    socket.set_nonblocking(true)?;
    socket.send_to_addr(message.as_bytes(), &address)
}
