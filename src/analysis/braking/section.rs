//! The scheme's `braking` section.

use rustc_hash::FxHashMap;

use super::physics::{Stock, Stretch};
use crate::base::source::yaml::Node;
use crate::base::source::{Diagnostic, Error, Problems, Span, Spanned, is_unprintable, quoted};
use crate::meaning::read::yaml::Shapes;
use crate::railway::scheme::{Passage, Scheme, TrackId};

pub(crate) const KM_PER_HOUR: f64 = 1.0 / 3.6;

struct Gradient {
    slope: Spanned<f64>,
    towards: Vec<TrackId>,
}

pub(super) struct Section {
    line_speed: f64,
    speeds: FxHashMap<TrackId, f64>,
    pub overrun_speed: Option<f64>,
    lengths: FxHashMap<TrackId, f64>,
    pub lengths_span: Span,
    gradients: FxHashMap<TrackId, Gradient>,
    pub trains: Vec<Stock>,
    /// Seconds to set a route.
    pub setup: f64,
    /// Seconds stood with the front at a track's far end.
    pub stops: FxHashMap<TrackId, f64>,
}

struct SectionReading<'a> {
    scheme: &'a Scheme,
    tracks: FxHashMap<&'a str, TrackId>,
    shapes: Shapes<'a>,
}

/// What a number is, and the range that it must lie in.
type Quantity = (&'static str, f64, f64);
const SPEED: Quantity = ("a speed in km/h", 0.1, 1000.0);
const LENGTH: Quantity = ("a length in metres", 0.001, 1e6);
const WAIT: Quantity = ("a time in seconds", 0.0, 1e6);

impl SectionReading<'_> {
    fn number(&mut self, node: Option<&Node>, (what, least, most): Quantity) -> Option<f64> {
        let number = self.shapes.number(node)?;
        if !(least..=most).contains(&number) {
            let sign = if number < 0.0 && least >= 0.0 { "it cannot be negative: " } else { "" };
            self.shapes.problems.error(node?.span, format!("{sign}expected {what}, from {least} to {most}"));
            return None;
        }
        Some(number)
    }

    fn required(&mut self, node: Option<&Node>, key: &str, owner: Span, quantity: Quantity) -> Option<f64> {
        let node = self.shapes.required(node, key, owner);
        self.number(node, quantity)
    }

    fn track(&mut self, name: &str, span: Span) -> Option<TrackId> {
        let track = self.tracks.get(name).copied();
        if track.is_none() {
            self.shapes.problems.unknown(
                span,
                "track",
                name,
                self.scheme.layout.tracks.iter().map(|track| track.name.as_str()),
            );
        }
        track
    }

    fn by_track(&mut self, node: Option<&Node>, quantity: Quantity, unit: f64) -> FxHashMap<TrackId, f64> {
        let entries = self.shapes.entries(node, "numbers by track").iter();
        entries
            .filter_map(|(name, value)| {
                self.track(&name.text, name.span).zip(self.number(Some(value), quantity).map(|n| n * unit))
            })
            .collect()
    }

    fn gradient(&mut self, track: TrackId, node: &Node) -> Option<Gradient> {
        let [rise, towards] = self.shapes.fields(node, ["rise", "towards"]);
        let slope = self.required(rise, "rise", node.span, ("a rise in per cent", -100.0, 100.0));
        let towards = self.shapes.required(towards, "towards", node.span);
        let mut ends = Vec::new();
        for name in self.shapes.names(towards) {
            let end = self.track(&name.text, name.span)?;
            if !self.scheme.layout.neighbours(track).any(|neighbour| neighbour == end) {
                self.shapes.problems.error(
                    name.span,
                    format!("{} is no neighbour of {}", quoted(&name.text), self.scheme.name(track)),
                );
            }
            ends.push(end);
        }
        Some(Gradient { slope: Spanned { value: slope? / 100.0, span: rise?.span }, towards: ends })
    }

    fn stock(&mut self, name: &str, at: Span, node: &Node) -> Option<Stock> {
        if name.chars().any(is_unprintable) {
            self.shapes.problems.error(at, format!("the name {} holds a control character", quoted(name)));
        }
        let [deceleration, traction, reaction, davis, length] =
            self.shapes.fields(node, ["deceleration", "traction", "reaction", "davis", "length"]);
        let deceleration =
            self.required(deceleration, "deceleration", at, ("a deceleration in m/s²", 0.001, 20.0));
        let traction = self.number(traction, ("an acceleration in m/s²", 0.0, 20.0)).unwrap_or(0.0);
        let reaction = self.number(reaction, ("a time in seconds", 0.0, 600.0)).unwrap_or(0.0);
        let terms = self.shapes.items(davis, "the three Davis coefficients, `[a, b, c]`");
        if let Some(davis) = davis.filter(|_| terms.len() != 3) {
            self.shapes.problems.error(davis.span, "expected three Davis coefficients, `[a, b, c]`");
        }
        let davis = [(0, 1.0), (1, 0.1), (2, 0.01)].map(|(term, most)| {
            self.number(terms.get(term), ("a coefficient per unit mass", 0.0, most)).unwrap_or(0.0)
        });
        let length = self.number(length, LENGTH);
        Some(Stock {
            name: name.to_owned(),
            deceleration: deceleration?,
            traction,
            reaction,
            davis,
            length,
            span: at,
        })
    }
}

impl Section {
    pub fn of(scheme: &Scheme) -> Result<Self, Error> {
        let message = "the scheme has no `braking` section with lengths, speeds and trains";
        let node = scheme
            .braking
            .as_deref()
            .ok_or_else(|| scheme.error(Diagnostic::error(scheme.table_span, message)))?;
        let mut problems = Problems::default();
        Self::read(scheme, node, &mut problems).ok_or_else(|| problems.into_error(scheme.sources.clone()))
    }

    fn read(scheme: &Scheme, node: &Node, problems: &mut Problems) -> Option<Self> {
        let tracks =
            scheme.layout.tracks.iter_enumerated().map(|(id, track)| (track.name.as_str(), id)).collect();
        let mut reading = SectionReading { scheme, tracks, shapes: Shapes::new(problems) };
        let [line_speed, speeds, overrun_speed, lengths, gradients, trains, setup, stops] =
            reading.shapes.fields(
                node,
                ["line_speed", "speeds", "overrun_speed", "lengths", "gradients", "trains", "setup", "stops"],
            );
        let line_speed = reading.required(line_speed, "line_speed", node.span, SPEED);
        let mut section = Self {
            line_speed: line_speed.unwrap_or(0.0) * KM_PER_HOUR,
            speeds: reading.by_track(speeds, SPEED, KM_PER_HOUR),
            overrun_speed: reading
                .number(overrun_speed, (SPEED.0, 0.0, SPEED.2))
                .map(|speed| speed * KM_PER_HOUR),
            lengths: reading.by_track(lengths, LENGTH, 1.0),
            lengths_span: lengths.unwrap_or(node).span,
            gradients: FxHashMap::default(),
            trains: Vec::new(),
            setup: reading.number(setup, WAIT).unwrap_or(0.0),
            stops: reading.by_track(stops, WAIT, 1.0),
        };
        let stock = reading.shapes.entries(trains, "kinds of train by name");
        if stock.is_empty() {
            reading
                .shapes
                .problems
                .error(trains.unwrap_or(node).span, "`trains` needs at least one kind of train");
        }
        section.trains =
            stock.iter().filter_map(|(name, node)| reading.stock(&name.text, name.span, node)).collect();
        for (name, node) in reading.shapes.entries(gradients, "gradients by track") {
            let Some((track, gradient)) = reading
                .track(&name.text, name.span)
                .and_then(|track| Some((track, reading.gradient(track, node)?)))
            else {
                continue;
            };
            let fall = -gradient.slope.value.abs();
            for train in
                section.trains.iter().filter(|train| train.deceleration + train.drag(0.0, fall) < 1e-4)
            {
                let message = format!(
                    "the brakes of {} cannot stop it on the gradient of {}",
                    quoted(&train.name),
                    scheme.name(track)
                );
                reading.shapes.problems.error(gradient.slope.span, message);
            }
            section.gradients.insert(track, gradient);
        }
        (problems.errors() == 0).then_some(section)
    }

    pub fn speed_limit(&self, track: TrackId) -> f64 {
        self.speeds.get(&track).copied().unwrap_or(self.line_speed)
    }

    pub fn length(&self, track: TrackId) -> Option<f64> {
        self.lengths.get(&track).copied()
    }

    /// Where `towards` does not settle which way a passage goes, it is taken to fall.
    pub fn stretch(&self, passage: Passage, length: f64) -> Stretch {
        let slope = self.gradients.get(&passage.track).map_or(0.0, |gradient| {
            match [passage.from, passage.to]
                .map(|side| side.is_some_and(|side| gradient.towards.contains(&side)))
            {
                [false, true] => gradient.slope.value,
                [true, false] => -gradient.slope.value,
                _ => -gradient.slope.value.abs(),
            }
        });
        Stretch { length, slope, speed_limit: self.speed_limit(passage.track) }
    }
}
