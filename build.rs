//! Names this build by a hash of its source, so that a run can record what computed its pages.

use std::path::{Path, PathBuf};
use std::{fs, io};

fn rust_files(directory: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(directory)? {
        let path = entry?.path();
        if path.is_dir() {
            rust_files(&path, files)?;
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    Ok(())
}

fn main() -> io::Result<()> {
    let mut files = Vec::new();
    rust_files(Path::new("src"), &mut files)?;
    files.sort();
    let mut hasher = blake3::Hasher::new();
    for file in files {
        hasher.update(blake3::hash(&fs::read(file)?).as_bytes());
    }
    let (version, source) = (env!("CARGO_PKG_VERSION"), hasher.finalize().to_hex());
    println!(
        "cargo::rustc-env=DIOSEARCH_BUILD={version}+{}",
        &source[..12]
    );
    println!("cargo::rerun-if-changed=src");
    Ok(())
}
