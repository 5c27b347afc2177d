//! What the file `lock` says about the writer, for file systems where `flock` does not tell.

use std::fmt;
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::time::SystemTime;

use rustix::io::Errno;
use rustix::process::{Pid, test_kill_process};

pub(super) const LOCK: &str = "lock";

/// More than a signature takes with the longest host name, of 255 bytes.
const MOST_BYTES: u64 = 400;

/// Two lines: `process 4711 on node7`, and `inode 1234 token 5678`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Signature {
    pub process: u32,
    pub host: String,
    /// Of the file that was signed. In a copy of a live run it differs, and no writer is at work.
    pub inode: u64,
    /// Random, since two containers can agree in both process id and host name.
    pub token: u64,
}

impl Signature {
    pub fn of_this_process(file: &File) -> io::Result<Signature> {
        Ok(Signature {
            process: std::process::id(),
            host: this_host(),
            inode: file.metadata()?.ino(),
            token: RandomState::new().hash_one(SystemTime::now()),
        })
    }

    pub fn parse(text: &str) -> Option<Signature> {
        let (first, second) = text.strip_suffix('\n')?.split_once('\n')?;
        let (process, host) = first.strip_prefix("process ")?.split_once(" on ")?;
        let (inode, token) = second.strip_prefix("inode ")?.split_once(" token ")?;
        Some(Signature {
            process: process.parse().ok()?,
            host: host.into(),
            inode: inode.parse().ok()?,
            token: token.parse().ok()?,
        })
    }

    /// Whether the signer is known to be gone, which only its own host can know.
    pub fn has_died(&self) -> bool {
        let pid = i32::try_from(self.process).ok().and_then(Pid::from_raw);
        let is_absent = pid.is_none_or(|pid| test_kill_process(pid) == Err(Errno::SRCH));
        self.host == this_host() && (is_absent || is_zombie(self.process))
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "process {} on {}", self.process, self.host)?;
        writeln!(f, "inode {} token {}", self.inode, self.token)
    }
}

fn this_host() -> String {
    rustix::system::uname().nodename().to_string_lossy().into()
}

/// A killed process keeps its id until its parent has collected it. Only Linux shows that, as the
/// `Z` in `4711 (diosearch) Z …`.
fn is_zombie(process: u32) -> bool {
    let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).unwrap_or_default();
    (stat.rsplit_once(") ")).is_some_and(|(_, state)| state.starts_with('Z'))
}

/// One look at the file.
#[derive(Debug, PartialEq, Eq)]
pub struct Sighting {
    text: String,
    inode: u64,
    /// The signer's latest heartbeat.
    pub modified: SystemTime,
}

impl Sighting {
    pub fn of(file: &File) -> io::Result<Sighting> {
        let mut bytes = Vec::new();
        file.take(MOST_BYTES).read_to_end(&mut bytes)?;
        let metadata = file.metadata()?;
        Ok(Sighting {
            text: String::from_utf8_lossy(&bytes).into(),
            inode: metadata.ino(),
            modified: metadata.modified()?,
        })
    }

    pub fn signature(&self) -> Option<Signature> {
        Signature::parse(&self.text)
    }

    /// The signature, unless it was made in another file of which this is a copy.
    pub fn original_signature(&self) -> Option<Signature> {
        self.signature().filter(|signed| signed.inode == self.inode)
    }

    /// The first line, which is all that version 0.1.0 wrote.
    pub fn name(&self) -> Option<String> {
        Some(self.text.lines().next()?.replace(char::is_control, ""))
    }
}
