//! `diosearch report`

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::output::{say, warn};
use super::which_run;
use crate::checkpoint::close;
use crate::run::combine;
use crate::{Error, Result, report};

const EXAMPLES: &str = "\
Examples:
  diosearch report checkpoints/search --out search.html
  diosearch report checkpoints/search-shard-* --out so-far.html";

/// Write a run as one self-contained web page
///
/// The page has the claim, the solutions, their count against height, the coverage and the
/// method. The run may be unfinished or live, and several shards of one search add up.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Report {
    /// The run, or its shards [default: the one run under checkpoints/]
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    dirs: Vec<PathBuf>,
    /// The page to write
    #[arg(long, value_name = "FILE.html", value_hint = ValueHint::FilePath)]
    out: PathBuf,
}

impl Report {
    pub fn execute(mut self) -> Result<()> {
        require_replaceable(&self.out)?;
        if self.dirs.is_empty() {
            self.dirs.push(which_run::the_only_one()?);
        }
        let combined = combine(&self.dirs)?;
        combined.run.damage.iter().for_each(warn);
        let (run, out) = (&combined.run, self.out.display());
        write_page(&self.out, &report::render(&combined)).map_err(|cause| {
            Error::Failure(format!(
                "cannot write {out}: {cause}; `--out` needs a file in a writable directory"
            ))
        })?;
        match run.claim() {
            Some(_) => say(format_args!("Wrote {out}.")),
            None => say(format_args!("Wrote {out}; the search is incomplete.")),
        }
        run.require_sound()
    }
}

fn write_page(out: &Path, page: &str) -> io::Result<()> {
    let mut file = File::create(out)?;
    file.write_all(page.as_bytes())?;
    close(file)
}

/// A slip of the finger must not cost a plan or a journal.
fn require_replaceable(out: &Path) -> Result<()> {
    let has_content = fs::metadata(out).is_ok_and(|file| file.is_file() && file.len() > 0);
    let extension = out.extension().unwrap_or_default().to_ascii_lowercase();
    if has_content && extension != "html" && extension != "htm" {
        return Err(Error::Usage(format!(
            "{} exists and is not a web page; give `--out` a name that ends in .html",
            out.display()
        )));
    }
    Ok(())
}
