//! Files on disk. An output is written whole or not at all, and never over an input.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::Failure;
use super::interrupt::deferred;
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

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The real place of a file, which need not exist yet.
pub fn resolved(path: &Path) -> PathBuf {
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

fn unwritable(path: &Path, error: io::Error) -> Failure {
    Failure::Other(format!("cannot write {}: {error}", shown(path)))
}

/// The new bytes beside the file, ready to take its place.
struct Staged {
    file: NamedTempFile,
    /// False where the old file is another user's, which only root can give the new one to.
    has_same_owner: bool,
}

fn staged(real: &Path, bytes: &[u8]) -> io::Result<Staged> {
    let mut file = tempfile::Builder::new().make_in(folder_of(real), |path| File::create_new(path))?;
    file.write_all(bytes)?;
    let mut has_same_owner = true;
    if let Ok(existing) = fs::metadata(real) {
        has_same_owner = give_to_owner(file.as_file(), &existing).is_ok();
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.as_file().sync_all()?;
    Ok(Staged { file, has_same_owner })
}

#[cfg(unix)]
fn give_to_owner(file: &File, existing: &fs::Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    let new = file.metadata()?;
    if new.uid() == existing.uid() && new.gid() == existing.gid() {
        return Ok(());
    }
    fchown(file, Some(existing.uid()), Some(existing.gid()))
}

#[cfg(not(unix))]
fn give_to_owner(_: &File, _: &fs::Metadata) -> io::Result<()> {
    Ok(())
}

fn swap_in(staged: Staged, real: &Path) -> io::Result<()> {
    if staged.has_same_owner {
        return staged.file.persist(real).map(drop).map_err(|failed| failed.error);
    }
    // The file stays its owner's only if it is written in place. The staged copy gives up the room for that.
    let bytes = fs::read(staged.file.path())?;
    let mut file = File::options().write(true).open(real)?;
    staged.file.close()?;
    file.write_all(&bytes)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}

impl Target<'_> {
    pub fn write(&self, bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
        // A pipe or a device cannot be replaced.
        let written = match fs::metadata(self.named).is_ok_and(|existing| !existing.is_file()) {
            true => fs::write(self.named, bytes),
            false => deferred(|| swap_in(staged(&self.real, bytes.as_ref())?, &self.real)),
        };
        written.map_err(|error| unwritable(self.named, error))
    }
}

/// Replaces inputs, which only `fix --write` and the workbench may. None is touched until all are ready.
pub fn rewrite(files: &[(&str, &[u8])]) -> Result<(), Failure> {
    rewrite_if(files, || Ok(()))
}

/// `last_look` may refuse, once they are ready.
pub fn rewrite_if(
    files: &[(&str, &[u8])],
    last_look: impl FnOnce() -> Result<(), Failure>,
) -> Result<(), Failure> {
    let stage = |&(path, bytes): &(&str, &[u8])| {
        let real = resolved(Path::new(path));
        let is_locked = fs::metadata(&real)
            .is_ok_and(|existing| existing.permissions().readonly() || !existing.is_file());
        let file = if is_locked { Err(io::Error::other("it is read-only")) } else { staged(&real, bytes) };
        Ok((file.map_err(|error| unwritable(Path::new(path), error))?, real))
    };
    deferred(|| {
        let ready = files.iter().map(stage).collect::<Result<Vec<_>, Failure>>()?;
        last_look()?;
        ready
            .into_iter()
            .try_for_each(|(file, real)| swap_in(file, &real).map_err(|error| unwritable(&real, error)))
    })
}
