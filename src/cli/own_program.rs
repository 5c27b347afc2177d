//! How another process starts this program, and `diosearch copy-program`.

use std::fs;
use std::path::PathBuf;

use clap::Args;

use crate::{Error, Result};

pub enum OwnProgram {
    Binary,
    /// The command of the Python package, which copies itself in `__main__.py`.
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
    Launcher(PathBuf),
}

impl OwnProgram {
    /// It is absolute.
    pub fn path(&self) -> Result<PathBuf> {
        let path = match self {
            OwnProgram::Binary => std::env::current_exe(),
            OwnProgram::Launcher(path) => std::path::absolute(path),
        };
        path.map_err(|cause| Error::Failure(format!("cannot tell where this program is: {cause}")))
    }
}

/// Write DIR/diosearch, which no upgrade changes. `submit` asks for this if all it has is a script that starts the program
#[derive(Args)]
pub struct CopyProgram {
    dir: PathBuf,
}

impl CopyProgram {
    pub fn execute(self, program: &OwnProgram) -> Result<()> {
        let copy = self.dir.join("diosearch");
        let copied = fs::copy(program.path()?, &copy).map(drop);
        copied.map_err(|cause| Error::Failure(format!("cannot write {}: {cause}", copy.display())))
    }
}
