//! Notices saves. Programs save by writing a new file and renaming it, so it is the folders that are watched.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

use super::inputs::Inputs;
use super::station::Station;
use crate::cli::disk::{folder_of, resolved};

/// Network drives tell of no changes, so the files' dates are looked at this often too.
const BETWEEN_LOOKS: Duration = Duration::from_millis(250);
/// One save is several changes in a row. It is taken to be over after this, or at the latest after that.
const QUIET: Duration = Duration::from_millis(25);
const LONGEST_SAVE: Duration = Duration::from_millis(250);

struct Watch {
    /// None where the system has none to give.
    watcher: Option<RecommendedWatcher>,
    changes: mpsc::Receiver<notify::Result<Event>>,
    folders: BTreeSet<PathBuf>,
    /// Lock files, and the files that a save goes by, have other names.
    names: BTreeSet<OsString>,
}

impl Watch {
    fn follow(&mut self, inputs: &Inputs) {
        let paths: Vec<PathBuf> = inputs.paths().flat_map(|path| [path.to_owned(), resolved(path)]).collect();
        self.names = paths.iter().filter_map(|path| path.file_name()).map(OsString::from).collect();
        let Some(watcher) = &mut self.watcher else { return };
        for folder in paths.iter().map(|path| resolved(folder_of(path))) {
            if !self.folders.contains(&folder) && watcher.watch(&folder, RecursiveMode::NonRecursive).is_ok()
            {
                self.folders.insert(folder);
            }
        }
    }

    fn is_an_input(&self, path: &Path) -> bool {
        path.file_name().is_some_and(|name| self.names.contains(name))
    }

    /// Whether an input is touched within some time.
    fn is_touched_within(&self, time: Duration) -> bool {
        let end = Instant::now() + time;
        while let Ok(change) = self.changes.recv_timeout(end.saturating_duration_since(Instant::now())) {
            let matters = |event: Event| {
                event.need_rescan()
                    || !event.kind.is_access() && event.paths.iter().any(|path| self.is_an_input(path))
            };
            if change.map_or(true, matters) {
                return true;
            }
            if Instant::now() >= end {
                break;
            }
        }
        false
    }
}

pub fn start(station: Arc<Station>) {
    std::thread::spawn(move || {
        let (sender, changes) = mpsc::channel();
        let watcher = notify::recommended_watcher(sender.clone()).ok();
        let mut watch = Watch { watcher, changes, folders: BTreeSet::new(), names: BTreeSet::new() };
        station.refresh();
        loop {
            watch.follow(&station.inputs());
            if watch.is_touched_within(BETWEEN_LOOKS) {
                let began = Instant::now();
                while began.elapsed() < LONGEST_SAVE && watch.is_touched_within(QUIET) {}
                station.refresh();
            } else if !station.inputs().look_unchanged() {
                station.refresh();
            }
        }
    });
}
