//! A signal may show at most one step more than the next, once it has had time to step down.

use super::alarm::{Alarm, Code};
use super::log::time::Nanos;
use super::railway::Railway;
use crate::railway::scheme::{Class, End, Rank, SignalId};

/// What the log has said of a signal's aspect.
#[derive(Clone)]
pub(super) struct Showing {
    /// None for a bare `proceed`.
    rank: Option<Rank>,
    is_reported: bool,
}

impl Showing {
    pub const RED: Self = Self { rank: Some(0), is_reported: false };
}

/// A signal that has to step down.
pub(super) struct TooHigh {
    signal: SignalId,
    deadline: Nanos,
    alarm: Alarm,
}

impl Railway<'_> {
    pub fn take_aspect(&mut self, signal: SignalId, rank: Option<Rank>, line: u64) {
        self.has_aspects |= rank > Some(1);
        if self.showing[signal].rank != rank {
            self.showing[signal] = Showing { rank, is_reported: false };
            self.aspect_line = Some(line);
        }
    }

    /// What a signal shows and where it leads, if that is more than one step above what is shown there.
    fn leap(&self, signal: SignalId) -> Option<String> {
        let shown = self.showing[signal].rank.filter(|&rank| rank > 1)?;
        if self.signals[signal].class != Class::Main {
            return None;
        }
        let end = self.layout.end_of(*self.area_of(signal).last()?)?;
        let names = &self.aspect_order.names;
        let ahead = match end {
            End::Exit(_) | End::Trap(_) => return None,
            End::Signal(next) => {
                let rank = self.showing[next].rank.filter(|&rank| shown > rank + 1)?;
                format!("the next signal, {}, shows {}", self.scheme.name(next), names[rank])
            }
            End::Buffer(track) => format!("it leads to the buffer stop on {}", self.scheme.name(track)),
        };
        let (signal, allowed) = (self.scheme.name(signal), self.reaction_time as f64 / 1e9);
        Some(format!("Signal {signal} stays at {} for more than {allowed} s while {ahead}", names[shown]))
    }

    pub fn judge_aspects(&mut self) {
        let Some(line) = self.aspect_line.take().filter(|_| self.has_aspects) else { return };
        for signal in self.showing.indices() {
            let waiting = self.too_high.iter().position(|own| own.signal == signal);
            match (self.leap(signal), waiting) {
                (None, waiting) => {
                    self.showing[signal].is_reported = false;
                    waiting.map(|at| self.too_high.remove(at));
                }
                (Some(message), None) if !self.showing[signal].is_reported => {
                    let alarm = Alarm { code: Code::AspectTooHigh, line, time: self.stamp.clone(), message };
                    self.too_high.push(TooHigh { signal, deadline: self.now + self.reaction_time, alarm });
                }
                _ => {}
            }
        }
    }

    pub fn report_high_aspects(&mut self) {
        let now = self.now;
        for overdue in self.too_high.extract_if(.., |own| own.deadline < now) {
            self.showing[overdue.signal].is_reported = true;
            self.alarms.push_back(overdue.alarm);
        }
    }
}
