//! The workbench's own changes to files, so that each can be undone and done again.

use std::fs;
use std::path::Path;

use super::{inputs, locks};
use crate::cli::{Failure, disk};

const MOST_KEPT: usize = 200;

/// None stands for a file that does not exist.
struct FileChange {
    path: String,
    before: Option<Vec<u8>>,
    after: Option<Vec<u8>>,
}

struct Change(Vec<FileChange>);

#[derive(Default)]
pub struct History {
    done: Vec<Change>,
    undone: Vec<Change>,
}

impl Change {
    fn reversed(self) -> Self {
        Self(
            self.0
                .into_iter()
                .map(|file| FileChange { path: file.path, before: file.after, after: file.before })
                .collect(),
        )
    }

    /// All of it or none, and only over the bytes that it starts from. `may_go_on` is asked at the last moment.
    fn write(&self, mut may_go_on: impl FnMut() -> bool) -> Result<(), String> {
        self.0.iter().try_for_each(|file| locks::require_none(Path::new(&file.path)))?;
        let new: Vec<(&str, &[u8])> =
            self.0.iter().filter_map(|file| Some((file.path.as_str(), file.after.as_deref()?))).collect();
        let last_look = || {
            let is_as_it_was = |file: &FileChange| inputs::read(Path::new(&file.path)).ok() == file.before;
            if may_go_on() && self.0.iter().all(is_as_it_was) {
                return Ok(());
            }
            Err(Failure::Other(
                "a file has been saved by another program since, so nothing was written".into(),
            ))
        };
        disk::rewrite_if(&new, last_look).map_err(|failure| match failure {
            Failure::Other(why) => why,
            Failure::Input(error) => error.to_string(),
        })?;
        for file in self.0.iter().filter(|file| file.after.is_none()) {
            fs::remove_file(&file.path).map_err(|error| format!("cannot remove {}: {error}", file.path))?;
        }
        Ok(())
    }
}

/// Takes back the last change of one list, and keeps that as a change in the other.
fn take_back(from: &mut Vec<Change>, to: &mut Vec<Change>) -> Result<(), String> {
    let change = from.pop().ok_or("there is no such change")?.reversed();
    let written = change.write(|| true);
    if written.is_ok() {
        to.push(change)
    } else {
        from.push(change.reversed())
    }
    written
}

impl History {
    pub fn write(&mut self, files: &[(&str, &[u8])], may_go_on: impl FnMut() -> bool) -> Result<(), String> {
        let change = |&(path, bytes): &(&str, &[u8])| FileChange {
            path: path.to_owned(),
            before: inputs::read(Path::new(path)).ok(),
            after: Some(bytes.to_vec()),
        };
        let change = Change(files.iter().map(change).collect());
        change.write(may_go_on)?;
        self.undone.clear();
        self.done.push(change);
        self.done.drain(..self.done.len().saturating_sub(MOST_KEPT));
        Ok(())
    }

    pub fn undo(&mut self) -> Result<(), String> {
        take_back(&mut self.done, &mut self.undone)
    }

    pub fn redo(&mut self) -> Result<(), String> {
        take_back(&mut self.undone, &mut self.done)
    }

    pub fn can_undo(&self) -> bool {
        !self.done.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }
}
