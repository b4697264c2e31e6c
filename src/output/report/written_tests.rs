//! Tests of the columns that have no bearing on the verdict. They are written from the row, and not run on the model.

use crate::railway::scheme::{Column, RouteId, Scheme, intended_path, seconds};

pub(super) struct WrittenTest {
    pub route: RouteId,
    pub column: Column,
    pub item: String,
    pub set_up: Vec<String>,
    pub action: String,
    pub expected: String,
}

/// `preparations` are the steps after which the route can be set.
pub(super) fn written_tests(scheme: &Scheme, id: RouteId, preparations: &[String]) -> Vec<WrittenTest> {
    let (layout, route) = (&*scheme.layout, &scheme.routes[id]);
    let (name, signal) = (&route.name, route.post(layout));
    let request = (!layout.is_automatic(route)).then(|| format!("Request {name}."));
    let mut tests = Vec::new();
    let mut add = |column, item: String, more: Option<String>, action: String, expected: String| {
        let set_up = preparations.iter().cloned().chain(request.clone()).chain(more).collect();
        tests.push(WrittenTest { route: id, column, item, set_up, action, expected });
    };
    if let Some(time) = route.approach_time.map(seconds) {
        let approach =
            route.approach_tracks(layout).last().copied().unwrap_or(layout.signals[route.signal].berth);
        let occupy = format!("Occupy {}.", scheme.name(approach));
        let expected =
            format!("{signal} goes to red at once. {name} stays locked for {time}, and is then released.");
        add(Column::ApproachTime, time, Some(occupy), format!("Cancel {name}."), expected);
    }
    for trigger in route.approach_release.iter().map(|trigger| trigger.text(scheme)) {
        let (action, expected) =
            (format!("Bring about: {trigger}."), format!("{signal} stays red until then, and then clears."));
        add(Column::ApproachRelease, trigger, None, action, expected);
    }
    for &(end, lie) in &route.detects {
        let action = format!("Break the {} detection of {}.", lie.word(), scheme.name(end));
        add(
            Column::Detects,
            format!("{}{}", scheme.name(end), lie.letter()),
            None,
            action,
            format!("{signal} goes to red."),
        );
    }
    let next =
        intended_path(layout, route).map_or("the next signal", |path| scheme.name(path.end.destination()));
    for rule in &route.aspects {
        let action = if rule.when.is_empty() {
            format!("Look at {signal}.")
        } else {
            format!("Have {next} show {}.", rule.when.join(", and then "))
        };
        add(Column::Aspects, rule.text(), None, action, format!("{signal} shows {}.", rule.shown));
    }
    tests
}
