//! Writes the page to a file.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use crate::checkpoint::close;
use crate::{Error, Result};

pub fn save(page: &str, out: &Path) -> Result<()> {
    require_replaceable(out)?;
    write_page(out, page).map_err(|cause| {
        Error::Failure(format!(
            "cannot write {}: {cause}; a report needs a file in a writable directory",
            out.display()
        ))
    })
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
            "{} exists and is not a web page; give the report a name that ends in .html",
            out.display()
        )));
    }
    Ok(())
}
