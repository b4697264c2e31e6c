//! `Fstr_Nichthaltfall`: the sections past a signal whose occupation does not yet put it back to stop.

use super::layout::Station;
use super::objects::Object;
use crate::base::source::{Concern, Name, Problems};
use crate::meaning::read::draft::{RouteDraft, TriggerDraft};
use crate::meaning::read::import::routes::ImportedRows;
use crate::railway::scheme::{Class, Column, Path, Trigger};

pub(super) struct LateReplacement {
    signal: Name,
    berth: String,
    /// A train on these alone leaves the signal at proceed.
    passed: Vec<Name>,
    trigger: TriggerDraft,
    pub rows: Vec<Name>,
}

impl LateReplacement {
    pub fn of<'a>(
        station: &Station<'a>,
        way: Object<'a>,
        row: &RouteDraft,
        path: &Path,
        rows: &ImportedRows,
        problems: &mut Problems,
    ) -> Option<Self> {
        let entries = station.objects.referring("Fstr_Nichthaltfall", "ID_Fstr_Fahrweg", way);
        let detected = |entry: Object<'a>| {
            station.objects.get(entry, "ID_FMA_Anlage").map_or(&[][..], |own| station.detected_by(own))
        };
        let lists =
            |entry: Object<'a>, track| detected(entry).iter().any(|own| own == rows.scheme.name(track));
        let passed: Vec<_> =
            path.occupied().take_while(|&track| entries.iter().any(|&entry| lists(entry, track))).collect();
        for &entry in entries.iter().filter(|&&entry| !passed.iter().any(|&track| lists(entry, track))) {
            let complaint = format!("names a section that is not among the first of route {}", row.name.text);
            entry.report(Concern::Doubtful, "ID_FMA_Anlage", &complaint, problems);
        }
        let (at, last) = (entries.first()?.span(), *passed.last()?);
        let trigger = path.occupied().nth(passed.len()).map_or(Trigger::Cleared(last), Trigger::Occupied);
        let signal = row.names[Column::Signal].first()?.clone();
        Some(Self {
            berth: rows.scheme.name(rows.scheme.layout.signals[rows.signal(&signal)?].berth).to_owned(),
            signal,
            passed: passed.into_iter().map(|track| rows.named(track, at)).collect(),
            trigger: rows.trigger(trigger, at),
            rows: Vec::new(),
        })
    }

    /// Whether a shunt move, and no train, can be sent up to the signal while the first train is on those tracks.
    fn only_shunt_moves_follow(&self, rows: &[RouteDraft]) -> bool {
        let has = |row: &RouteDraft, column, name: &str| row.names[column].iter().any(|own| own.text == name);
        let is_shunt = |row: &RouteDraft| has(row, Column::Class, Class::Shunt.word());
        let waits = |row: &RouteDraft| {
            let proves =
                |track: &Name| has(row, Column::Clear, &track.text) || has(row, Column::Overlap, &track.text);
            self.passed.iter().all(proves)
        };
        let arrivals = || {
            rows.iter().filter(|row| {
                has(row, Column::To, &self.signal.text) || has(row, Column::Via, &self.signal.text)
            })
        };
        arrivals().any(is_shunt) && arrivals().all(|row| is_shunt(row) || waits(row))
    }
}

/// In the model any driver takes any aspect, so where only a rule keeps a second one from doing so, the rule is assumed.
pub(super) fn add(
    station: &Station,
    late: &[LateReplacement],
    rows: &mut [RouteDraft],
    problems: &mut Problems,
) {
    for own in late {
        if station.lines.iter().any(|line| line.track.text == own.berth && line.block.is_none()) {
            problems.derive(
                "replacement at lines with no block",
                "that no second train comes up to a home signal which still shows proceed behind the first, where the line has no block",
            );
        } else if own.only_shunt_moves_follow(rows) {
            problems.derive(
                "replacement before shunt moves",
                "that a shunt move does not take the aspect of a main signal which still shows proceed behind a train",
            );
        } else {
            for row in rows.iter_mut().filter(|row| own.rows.iter().any(|name| name.text == row.name.text)) {
                row.triggers.push((Column::Replacement, own.trigger.clone()));
                row.place(Column::Replacement, own.trigger.span);
            }
        }
    }
}
