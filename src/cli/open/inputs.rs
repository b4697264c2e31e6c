//! The files that a reading asked for, as they were then.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{self, Cursor, Read};
#[cfg(unix)]
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use sha2::{Digest, Sha256};

/// More than any reader takes, which then says that the file is too big.
const MOST_BYTES: u64 = 257 << 20;

/// Quick to get, and nearly always different after a save.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    identity: Identity,
}

/// Tells apart files of one length and date, such as those of two archives.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Identity {
    #[cfg(unix)]
    inode: u64,
    /// In seconds and nanoseconds. No program can set it back.
    #[cfg(unix)]
    changed: [i64; 2],
    created: Option<SystemTime>,
}

#[derive(Clone)]
struct Input {
    path: PathBuf,
    stamp: Option<Stamp>,
    /// None if it could not be read.
    digest: Option<[u8; 32]>,
}

#[derive(Clone, Default)]
pub struct Inputs {
    files: Vec<Input>,
    /// They count as changed, whatever they hold.
    are_forgotten: bool,
}

/// Reads the disk, and notes what it found.
#[derive(Default)]
pub struct Recorder(RefCell<Vec<Input>>);

fn stamp(path: &Path) -> Option<Stamp> {
    let about = fs::metadata(path).ok()?;
    let identity = Identity {
        #[cfg(unix)]
        inode: about.ino(),
        #[cfg(unix)]
        changed: [about.ctime(), about.ctime_nsec()],
        created: about.created().ok(),
    };
    Some(Stamp { length: about.len(), modified: about.modified().ok(), identity })
}

pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    // A pipe would block, and could be read only once.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is no ordinary file"));
    }
    let mut bytes = Vec::new();
    File::open(path)?.take(MOST_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn digest(bytes: &io::Result<Vec<u8>>) -> Option<[u8; 32]> {
    bytes.as_ref().ok().map(|bytes| Sha256::digest(bytes).into())
}

impl ixlcheck::Files for Recorder {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        let (stamp, bytes) = (stamp(path), read(path));
        // A file that is read twice is noted twice, so that a save between the two shows.
        self.0.borrow_mut().push(Input { path: path.to_owned(), stamp, digest: digest(&bytes) });
        Ok(Box::new(Cursor::new(bytes?)))
    }

    fn is_folder(&self, path: &Path) -> bool {
        path.is_dir()
    }
}

impl Recorder {
    pub fn finish(self) -> Inputs {
        Inputs { files: self.0.into_inner(), are_forgotten: false }
    }
}

impl Inputs {
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|input| input.path.as_path())
    }

    /// The same for the same contents.
    pub fn revision(&self) -> String {
        let mut whole = Sha256::new();
        self.files.iter().for_each(|input| whole.update(input.digest.unwrap_or_default()));
        whole.finalize()[..12].iter().map(|byte| format!("{byte:02x}")).collect()
    }

    pub fn forget(&mut self) {
        self.are_forgotten = true;
    }

    pub fn look_unchanged(&self) -> bool {
        !self.are_forgotten && self.files.iter().all(|input| stamp(&input.path) == input.stamp)
    }

    /// They are read again only if they look changed.
    pub fn are_current(&mut self) -> bool {
        self.look_unchanged() || self.are_unchanged()
    }

    /// Reads them again. A file that was only touched counts as unchanged from then on.
    pub fn are_unchanged(&mut self) -> bool {
        !self.are_forgotten
            && self.files.iter_mut().all(|input| {
                let now = stamp(&input.path);
                let is_unchanged = digest(&read(&input.path)) == input.digest;
                if is_unchanged {
                    input.stamp = now;
                }
                is_unchanged
            })
    }
}
