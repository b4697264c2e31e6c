//! A cell of points in a sheet.

use super::vocabulary::Vocabulary;
use crate::base::source::{Problems, quoted};
use crate::meaning::read::cells::{self, Splitter};
use crate::meaning::read::draft::{LockDraft, Name};
use crate::meaning::read::notation::{Reading, segments};
use crate::meaning::read::widths::ordinary;
use crate::railway::scheme::Lie;

pub(super) struct PointsCell<'a> {
    pub words: &'a Vocabulary,
    pub reading: Reading,
    pub splitter: &'a mut Splitter,
    pub problems: &'a mut Problems,
}

impl PointsCell<'_> {
    /// Without a lie, the cell has to give each point its own.
    pub fn locks(&mut self, cell: &Name, lie: Option<Lie>) -> Vec<LockDraft> {
        if lie.is_some() || !self.reading.has_brackets() {
            return self.words_in(cell, lie);
        }
        let mut locks = Vec::new();
        for segment in segments(cell, |word| self.words.points.knows(word)) {
            let found = self
                .words_in(&segment.text, Some(if segment.is_bracketed { Lie::Reverse } else { Lie::Normal }));
            locks.extend(
                found.into_iter().map(|lock| LockDraft { flank: lock.flank || segment.is_starred, ..lock }),
            );
        }
        locks
    }

    /// Elsewhere a plus only joins names, but here it would say the opposite of its column or its brackets.
    fn refuse_plus(&mut self, cell: &Name) {
        let points = &self.words.points;
        for word in ordinary(&cell.text)
            .split([' ', '\n', ',', ';', '、', '/'])
            .map(|word| word.trim_end_matches('*'))
        {
            let bare = word.strip_suffix('+').or(word.strip_prefix('+')).filter(|bare| points.knows(bare));
            if bare.is_some() && points.like(word).iter().all(|name| name != word) {
                self.problems.error(
                    cell.span,
                    format!("{} says normal, but it stands among the points that are reverse", quoted(word)),
                );
            }
        }
    }

    fn words_in(&mut self, cell: &Name, lie: Option<Lie>) -> Vec<LockDraft> {
        let (points, reading) = (&self.words.points, self.reading);
        let parse = |word: &Name| match lie {
            Some(lie) => Some(cells::lock(word.clone(), lie)),
            None => reading.setting(word, |text| points.knows(text)),
        };
        let point_in = |word: &Name| parse(word).map_or(Name::new("", word.span), |lock| lock.point);
        if lie == Some(Lie::Reverse) && self.words.format > 2 {
            self.refuse_plus(cell);
        }
        let mut locks = Vec::new();
        for word in points.split(cell, point_in, self.splitter, self.problems) {
            let unstarred = word.text.trim_end_matches('*');
            let is_bracketed =
                self.words.format > 2 && points.knows(unstarred.trim_matches(['(', ')', '（', '）']));
            let lock = match parse(&word) {
                Some(lock) => lock,
                None if is_bracketed || points.knows(unstarred) => {
                    self.problems.add(reading.lacks_lie(&word, self.words.format));
                    continue;
                }
                None => cells::lock(word, Lie::Normal),
            };
            locks.push(LockDraft { point: points.spell(&lock.point, self.problems), ..lock });
        }
        locks
    }
}
