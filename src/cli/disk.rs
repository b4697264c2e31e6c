//! Files on disk. An output is written whole or not at all, and never over an input.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::Failure;
use super::terminal::shown;

#[derive(Default)]
pub struct Disk {
    /// Every file read or written so far, with links resolved.
    used: RefCell<Vec<(PathBuf, &'static str)>>,
}

impl ixlcheck::Files for Disk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        let file = File::open(path)?;
        self.used.borrow_mut().push((resolved(path), "an input"));
        Ok(Box::new(file))
    }

    fn is_folder(&self, path: &Path) -> bool {
        path.is_dir()
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The real place of a file, which need not exist yet.
fn resolved(path: &Path) -> PathBuf {
    let in_real_folder = || Some(fs::canonicalize(folder_of(path)).ok()?.join(path.file_name()?));
    fs::canonicalize(path).ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
}

/// A place that an output may be written to.
pub struct Target<'a> {
    named: &'a Path,
    real: PathBuf,
}

impl Disk {
    /// Asked for before the work starts, so that a wrong path does not waste it.
    pub fn claim<'a>(&self, path: &'a Path) -> Result<Target<'a>, Failure> {
        let real = resolved(path);
        let refuse = |why: String| Err(Failure::Other(format!("cannot write {}: {why}", shown(path))));
        if let Some((_, what)) = self.used.borrow().iter().find(|(used, _)| *used == real) {
            return refuse(format!("it is {what} of this run"));
        }
        if real.is_dir() || !folder_of(&real).is_dir() {
            return refuse(if real.is_dir() { "it is a folder" } else { "its folder does not exist" }.into());
        }
        self.used.borrow_mut().push((real.clone(), "another output"));
        Ok(Target { named: path, real })
    }

    pub fn claim_if<'a>(&self, path: Option<&'a Path>) -> Result<Option<Target<'a>>, Failure> {
        path.map(|path| self.claim(path)).transpose()
    }
}

impl Target<'_> {
    pub fn write(&self, text: &str) -> Result<(), Failure> {
        self.replace(text.as_bytes())
            .map_err(|error| Failure::Other(format!("cannot write {}: {error}", shown(self.named))))
    }

    fn replace(&self, bytes: &[u8]) -> io::Result<()> {
        let existing = fs::metadata(self.named).ok();
        // A pipe or a device cannot be replaced.
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return fs::write(self.named, bytes);
        }
        super::interrupt::deferred(|| self.swap_in(bytes, existing))
    }

    fn swap_in(&self, bytes: &[u8], existing: Option<fs::Metadata>) -> io::Result<()> {
        let mut file =
            tempfile::Builder::new().make_in(folder_of(&self.real), |path| File::create_new(path))?;
        file.write_all(bytes)?;
        if let Some(existing) = existing {
            file.as_file().set_permissions(existing.permissions())?;
        }
        file.as_file().sync_all()?;
        file.persist(&self.real).map(drop).map_err(|failed| failed.error)
    }
}
