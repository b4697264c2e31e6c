//! The line beyond the border: its block, and the trains that come from it. Key locks are levers too.

use super::layout::Station;
use super::objects::Object;
use super::pieces::{PieceId, Standing};
use super::routes::{add_lock, add_name};
use crate::base::source::{Name, Problems};
use crate::meaning::read::draft::{Draft, PointDraft};
use crate::meaning::read::import::routes::ImportedRows;
use crate::railway::scheme::{Class, Column, End, Lie, SignalId, SignalKind};

/// A block's lever lies so while trains may leave the station.
pub(super) const OUTWARDS: Lie = Lie::Reverse;

/// A track beyond the border.
pub(super) struct Line<'a> {
    piece: PieceId,
    pub track: Name,
    pub block: Option<Object<'a>>,
}

impl Line<'_> {
    pub fn lever(&self) -> Option<Name> {
        self.block.map(|block| Name::new(format!("Block_{}", self.track.text), block.span()))
    }
}

/// A line's block is the one whose fictive signal stands on its edge.
pub(super) fn lines<'a>(station: &Station<'a>) -> Vec<Line<'a>> {
    let (objects, mut lines) = (station.objects, Vec::new());
    for (id, piece) in
        station.pieces.all.iter_enumerated().filter(|(_, piece)| piece.standing == Standing::Border)
    {
        let distance = |element: Object<'a>| {
            let places = station.topology.places(objects.get(element, "ID_Signal")?);
            Some((
                (places.iter().find(|place| place.edge == piece.extent.edge)?.at - piece.extent.low).abs(),
                element,
            ))
        };
        let block = objects
            .all("Block_Element")
            .filter_map(distance)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, element)| element);
        lines.extend(station.track(id).map(|track| Line { piece: id, track: track.clone(), block }));
    }
    lines
}

pub(super) fn add_levers(station: &Station, draft: &mut Draft) {
    let lever =
        |name: Name, locked_by| PointDraft { is_lever: true, locked_by, ..PointDraft::new(name, None, None) };
    for line in &station.lines {
        draft.points.extend(line.lever().map(|name| lever(name, Some(vec![line.track.clone()]))));
    }
    for key_lock in station.objects.all("Schluesselsperre") {
        if !station.objects.referring("Fstr_Abhaengigkeit", "ID_Schluesselsperre", key_lock).is_empty() {
            draft.points.push(lever(key_lock.name(), None));
        }
    }
}

/// A row that lets a train onto each line. It proves the line's own sections clear, which reach past the home signal.
pub(super) fn add_arrivals(station: &Station, rows: &mut ImportedRows, problems: &mut Problems) {
    let (layout, lines) = (rows.scheme.layout.clone(), &station.lines);
    for line in lines {
        let is_before =
            |signal: SignalId| layout.tracks[layout.signals[signal].ahead].name == line.track.text;
        let Some((key, entrance)) =
            rows.plan.entrances.iter().find(|(_, own)| rows.signal(&own.signal).is_some_and(is_before))
        else {
            continue;
        };
        let (key, name) = (key.clone(), entrance.signal.clone());
        let Some(signal) = rows.signal(&name) else { continue };
        let Some(path) = rows.first_path(signal) else { continue };
        let mut row = rows.row(&name, signal, &path);
        for &section in &station.pieces.all[line.piece].sections {
            station
                .detected_by(section)
                .iter()
                .for_each(|track| add_name(&mut row, Column::Clear, Name::new(track, section.span())));
        }
        if let Some(lever) = line.lever() {
            add_lock(&mut row, lever, OUTWARDS.other(), false);
        }
        // What comes out of a siding is a shunt move.
        if matches!(path.end, End::Signal(end) if layout.signals[end].kind == SignalKind::Shunt) {
            add_name(&mut row, Column::Class, Name::new(Class::Shunt.word(), name.span));
        }
        rows.plan.draft.routes.push(row);
        rows.plan.entrances.entry(key).and_modify(|entrance| entrance.has_routes = true);
    }
    if !lines.is_empty() {
        problems.derive("the line", "that one train at a time is on the track beyond the border; the open line and its sidings are not verified");
    }
}
