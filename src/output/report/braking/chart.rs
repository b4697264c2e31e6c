//! The braking page: speed against distance for each route.

use askama::Template;

use super::HEADINGS;
use crate::analysis::braking::{Braking, Case, KM_PER_HOUR, Sample, Stop};
use crate::output::report::chart::ticks;
use crate::output::report::html::{Record, STYLE, prose};

/// The plot's edges within the picture.
const LEFT: f64 = 60.0;
const RIGHT: f64 = 860.0;
const TOP: f64 = 34.0;
const BOTTOM: f64 = 220.0;

/// Between the bars under the plot.
const BAR_PITCH: f64 = 20.0;

/// A distance that the text gives, as a bar under the plot.
struct Measure {
    from: f64,
    to: f64,
    y: f64,
    label: String,
    is_short: bool,
}

struct Chart {
    title: String,
    measures: Vec<Measure>,
    rows: Vec<[String; 8]>,
    findings: Vec<(&'static str, String)>,
    /// Each with its class and its points.
    curves: Vec<(&'static str, String)>,
    /// Labels, each at its x or y.
    distances: Vec<(String, f64)>,
    speeds: Vec<(String, f64)>,
    signals: Vec<(String, f64)>,
    /// Each track's start, its middle, and its name if that fits.
    tracks: Vec<(f64, f64, String)>,
    /// Its start and its width.
    overlap: Option<(f64, f64)>,
}

#[derive(Template)]
#[template(path = "braking.html", config = "src/output/report/html/askama.toml")]
struct BrakingPage<'a> {
    name: &'a str,
    conclusion: Vec<String>,
    passed: bool,
    charts: Vec<Chart>,
    record: Record,
}

impl Braking {
    /// One self-contained page, with a chart for each route and kind of train.
    pub fn html(&self) -> String {
        let short = self
            .locking
            .iter()
            .filter(|locking| locking.is_short())
            .map(|locking| self.locking_shortfall(locking));
        let locking = short.map(|found| format!("{}: {}; {}.", found.code, found.message, found.help));
        let mut charts: Vec<Chart> = self.cases.iter().map(|case| self.chart(case)).collect();
        charts.sort_by_key(|chart| chart.findings.is_empty());
        BrakingPage {
            name: &self.scheme.name,
            conclusion: self.conclusion().into_iter().chain(locking).collect(),
            passed: self.passed(),
            charts,
            record: Record::of(&self.scheme, None),
        }
        .to_string()
    }

    fn chart(&self, case: &Case) -> Chart {
        let (scheme, end) = (&self.scheme, case.stop.available);
        let overlap = case.overlap.as_ref().map(|overlap| &overlap.stop);
        let furthest =
            case.stop.needed.max(end + overlap.map_or(0.0, |stop| stop.needed.max(stop.available))).max(10.0)
                * 1.02;
        let mut curves = vec![("controlled", &case.controlled, 0.0)];
        curves.extend((case.stop.is_short() && !case.is_warned_earlier()).then_some((
            "short",
            &case.stop.curve,
            0.0,
        )));
        curves.extend(overlap.map(|stop| ("overrun", &stop.curve, end)));
        let fastest = curves
            .iter()
            .flat_map(|curve| curve.1)
            .map(|sample| sample.speed / KM_PER_HOUR)
            .fold(10.0, f64::max)
            * 1.08;
        let x = |metres: f64| (LEFT + (RIGHT - LEFT) * metres / furthest).round();
        let y = |km_per_hour: f64| (BOTTOM - (BOTTOM - TOP) * km_per_hour / fastest).round();
        let points = |samples: &[Sample], start: f64| {
            let thinned = samples.iter().step_by(1 + samples.len() / 80).chain(samples.last());
            thinned
                .map(|sample| format!("{},{} ", x(start + sample.position), y(sample.speed / KM_PER_HOUR)))
                .collect()
        };
        let mut start = 0.0;
        let tracks = case.tracks.iter().map(|&(track, length)| {
            let (from, to) = (x(start), x(start + length));
            start += length;
            let name = Some(scheme.name(track)).filter(|name| name.chars().count() as f64 * 7.5 < to - from);
            (from, (from + to) / 2.0, name.unwrap_or("").to_owned())
        });
        let mut measures = Vec::new();
        let mut measure = |stop: &Stop, start: f64, room: String| {
            let [speed, needed, available, _] = stop.figures();
            for (length, label, is_short) in [
                (stop.needed, format!("needs {needed} from {speed}"), stop.is_short()),
                (stop.available, format!("has {available} {room}"), false),
            ] {
                let y = BOTTOM + 56.0 + BAR_PITCH * measures.len() as f64;
                measures.push(Measure {
                    from: x(start.max(0.0)),
                    to: x((start + length).clamp(0.0, furthest)),
                    y,
                    label,
                    is_short,
                });
            }
        };
        let destination = scheme.name(case.end.destination());
        match &case.warning {
            Some(warning) if case.is_warned_earlier() => {
                let room =
                    format!("from the first caution, at {}, to {destination}", scheme.names(warning.from));
                measure(&warning.stop, end - warning.stop.available, room);
            }
            _ => measure(&case.stop, 0.0, format!("to {destination}")),
        }
        if let Some(stop) = overlap {
            measure(stop, end, format!("clear past {destination}"));
        }
        Chart {
            measures,
            title: format!("Route {}: {}", scheme.name(case.route), case.train),
            rows: self.rows(case),
            findings: self.shortfalls(case).into_iter().map(|found| (found.code, found.message)).collect(),
            curves: curves
                .into_iter()
                .map(|(class, samples, start)| (class, points(samples, start)))
                .collect(),
            distances: ticks(furthest).map(|metres| (format!("{metres} m"), x(metres))).collect(),
            speeds: ticks(fastest).map(|speed| (speed.to_string(), y(speed))).collect(),
            signals: vec![
                (scheme.name(scheme.routes[case.route].signal).into(), x(0.0)),
                (scheme.name(case.end.destination()).into(), x(end)),
            ],
            tracks: tracks.collect(),
            overlap: overlap
                .filter(|stop| stop.available > 0.0)
                .map(|stop| (x(end), x(end + stop.available) - x(end))),
        }
    }
}
