//! Timed releases and approach locking, as rows and findings.

use serde_json::{Value, json};

use super::{Shortfall, down, up};
use crate::analysis::braking::{Braking, KM_PER_HOUR, Locking, Measure};
use crate::output::report::json::merge;
use crate::railway::scheme::Column;

impl Locking {
    fn within(&self) -> &'static str {
        match self.measure {
            Measure::Timer { column: Column::ApproachTime, .. } => "approach time",
            Measure::Timer { .. } => "timer",
            Measure::Approach(_) => "approach",
        }
    }

    fn figures(&self) -> [String; 4] {
        match self.measure {
            Measure::Approach(ref stop) => stop.figures(),
            Measure::Timer { speed, needed, given, .. } => {
                let given = given.as_secs_f64();
                let [needed, given, margin] =
                    [up(needed, 10.0), given, down(given - needed, 10.0)].map(|time| format!("{time:.1} s"));
                [format!("{} km/h", down(speed / KM_PER_HOUR, 10.0)), needed, given, margin]
            }
        }
    }
}

impl Braking {
    pub(super) fn locking_row(&self, locking: &Locking) -> [String; 8] {
        let ([speed, needed, available, margin], result) =
            (locking.figures(), if locking.is_short() { "SHORT" } else { "ok" });
        [
            self.scheme.name(locking.route).into(),
            locking.train.clone(),
            locking.within().into(),
            speed,
            needed,
            available,
            margin,
            result.into(),
        ]
    }

    pub(super) fn locking_json(&self, locking: &Locking) -> Value {
        let scheme = &self.scheme;
        let mut object = json!({"route": scheme.name(locking.route), "train": locking.train, "kind": locking.within(), "track": scheme.name(locking.track)});
        let figures = match &locking.measure {
            Measure::Approach(stop) => stop.json(),
            Measure::Timer { needed, given, .. } => {
                json!({"needed": up(*needed, 100.0), "available": given.as_secs_f64()})
            }
        };
        merge(&mut object, figures);
        object
    }

    pub(super) fn locking_shortfall(&self, locking: &Locking) -> Shortfall {
        let (scheme, route) = (&self.scheme, &self.scheme.routes[locking.route]);
        let ([speed, needed, available, _], name, train, track) =
            (locking.figures(), &route.name, &locking.train, scheme.name(locking.track));
        let (code, column, message, help) = match locking.measure {
            Measure::Timer { column, .. } => (
                if column == Column::ApproachTime { "short-approach-time" } else { "short-timer" },
                column,
                format!(
                    "coming onto {track} at {speed}, {train} takes {needed} to stop, and route {name} waits {available}"
                ),
                format!("make the time at least {needed}"),
            ),
            Measure::Approach(_) => (
                "short-approach",
                Column::Approach,
                format!(
                    "from {speed}, {train} needs {needed} to stop, and route {name} is approach locked for {available}"
                ),
                format!("add {track} to `approach`"),
            ),
        };
        let (span, mut fields) = (route.cell(column), json!({"code": code, "severity": "error"}));
        merge(&mut fields, self.locking_json(locking));
        merge(
            &mut fields,
            json!({"message": format!("{message}: {help}"), "location": scheme.sources.locate(span)}),
        );
        Shortfall { code, message, help, span, fields }
    }
}
