//! A point must not be commanded or move under a train or in a protected area.

use super::alarm::Code;
use super::areas::Obstacle;
use super::log::records::Indication;
use super::railway::Railway;
use crate::railway::scheme::{Lie, PointId, Worked};

impl Railway<'_> {
    pub fn judge_points(&mut self) {
        for index in 0..self.cycle.len() {
            if let (Indication::Commanded(point, lie), line) = self.cycle[index] {
                let away = lie != self.points[point].lie;
                self.points[point].commanded = away.then_some(lie);
                if away {
                    self.judge_move(point, lie, "is commanded", line);
                } else {
                    self.reported_moves[self.layout.group(point)].take_if(|reported| *reported != lie);
                }
            }
        }
        for index in 0..self.cycle.len() {
            let (Indication::Detected(point, detected), line) = self.cycle[index] else { continue };
            self.points[point].detected = detected.is_some();
            match detected {
                // Lost detection alone is no move. The signals have to answer it.
                None => {
                    if let Some(track) = self.layout.points[point].track {
                        self.call_for_stop(track, Some(point), line);
                    }
                }
                Some(lie) => {
                    self.points[point].commanded.take_if(|commanded| *commanded == lie);
                    if std::mem::replace(&mut self.points[point].lie, lie) != lie {
                        self.judge_move(point, lie, "moves to", line);
                    }
                }
            }
        }
    }

    fn judge_move(&mut self, point: PointId, lie: Lie, verb: &str, line: u64) {
        let (scheme, layout) = (self.scheme, self.layout);
        let group = layout.group(point);
        // The command, the move and those of a coupled point are one fault.
        if self.reported_moves[group] == Some(lie) {
            return;
        }
        if lie == Lie::Reverse && layout.points[point].worked == Worked::Secured {
            self.reported_moves[group] = Some(lie);
            return self.report(
                Code::PointIsFixed,
                line,
                format!("Point {} {verb} reverse, though it is secured", scheme.name(point)),
            );
        }
        // A train that trails a spring point pushes it over.
        if layout.points[point].worked == Worked::Spring {
            return;
        }
        let points = || {
            std::iter::once(point)
                .chain(layout.coupled(point).iter().copied())
                .filter_map(|point| Some((point, layout.points[point].track?)))
        };
        let under_train = points()
            .find(|&(_, track)| self.occupied(track) || self.in_cycle(Indication::Track(track, true)));
        let in_area = points().find_map(|(point, track)| {
            Some((point, track, *self.tracks[track].holds.iter().find(|&&hold| !self.is_idle(hold))?))
        });
        let (code, at, why) = match (under_train, in_area) {
            (Some((at, track)), _) => {
                (Code::PointUnderTrain, at, format!("under a train on {}", scheme.name(track)))
            }
            (None, Some((at, track, hold))) => {
                self.forget_if_abandoned(hold);
                (
                    Code::PointInArea,
                    at,
                    format!("on {}, {}", scheme.name(track), Obstacle::Area(hold).place(scheme)),
                )
            }
            (None, None) => return self.reported_moves[group] = None,
        };
        self.reported_moves[group] = Some(lie);
        let subject = self.subject(point, at);
        self.report(
            code,
            line,
            format!("Point {} {verb} {} while {subject} is {why}", scheme.name(point), lie.word()),
        );
    }

    /// How a sentence about a point names the one that is at fault.
    pub fn subject(&self, point: PointId, at: PointId) -> String {
        if at == point { "it".into() } else { format!("{}, which is coupled with it,", self.scheme.name(at)) }
    }
}
