//! A row's cells in which each point has its own lie.

use rustc_hash::FxHashSet;

use super::Shapes;
use super::tables::{texts, words};
use crate::base::source::yaml::Node;
use crate::meaning::read::cells;
use crate::meaning::read::draft::{Draft, LockDraft};
use crate::meaning::read::notation::{Notation, Reading, segments};
use crate::meaning::read::widths::ordinary;
use crate::railway::scheme::Lie;

pub(super) struct Points {
    /// In their ordinary width.
    names: FxHashSet<String>,
    reading: Reading,
}

impl Points {
    pub fn new(draft: &Draft, notation: Option<Notation>) -> Self {
        let names = draft.points_and_crossings().map(|name| ordinary(name).into_owned()).collect();
        Self { names, reading: Reading::new(notation, draft.format, draft.names()) }
    }

    fn knows(&self, text: &str) -> bool {
        self.names.contains(&*ordinary(text))
    }

    pub fn locks(&self, cell: &Node, shapes: &mut Shapes) -> Vec<LockDraft> {
        if !self.reading.has_brackets() {
            return self.settings(cell, self.reading, shapes);
        }
        let mut locks = Vec::new();
        for segment in texts(cell, shapes).iter().flat_map(|text| segments(text, |word| self.knows(word))) {
            let lie = if segment.is_bracketed { Lie::Reverse } else { Lie::Normal };
            for word in words(&segment.text, |word| self.knows(word), shapes) {
                let lock = cells::lock(word, lie);
                locks.push(LockDraft { flank: lock.flank || segment.is_starred, ..lock });
            }
        }
        locks
    }

    /// `notation` is for `points` alone.
    pub fn detected(&self, cell: &Node, shapes: &mut Shapes) -> Vec<LockDraft> {
        self.settings(cell, Reading { notation: None, ..self.reading }, shapes)
    }

    fn settings(&self, cell: &Node, reading: Reading, shapes: &mut Shapes) -> Vec<LockDraft> {
        let mut locks = Vec::new();
        for word in shapes.names(cell) {
            if let Some(lock) = reading.setting(&word, |text| self.knows(text)) {
                locks.push(lock);
            } else if self.knows(word.text.trim_end_matches('*'))
                || self.knows(word.text.trim_matches(['(', ')', '*']))
            {
                shapes.problems.add(reading.lacks_lie(&word, shapes.format));
            } else {
                // The validator reports a point that it does not know.
                let unknown = cells::setting(&word).filter(|lock| !self.knows(&lock.point.text));
                locks.push(unknown.unwrap_or(cells::lock(word, Lie::Normal)));
            }
        }
        locks
    }
}
