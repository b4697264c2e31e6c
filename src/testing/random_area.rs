//! Puts part of a random railway under moving block.

use std::collections::BTreeSet;

use super::{random_scheme_in, read, spoil};
use crate::railway::scheme::{Layout, Scheme, TrackId};

/// The tracks that can be reached from one without crossing a joint that has a signal.
fn between_signals(layout: &Layout, first: TrackId) -> BTreeSet<TrackId> {
    let (mut found, mut open) = (BTreeSet::from([first]), vec![first]);
    while let Some(track) = open.pop() {
        let unsignalled = |&next: &TrackId| {
            layout.signal_at(track, Some(next)).or(layout.signal_at(next, Some(track))).is_none()
        };
        open.extend(layout.neighbours(track).filter(unsignalled).filter(|&next| found.insert(next)));
    }
    found
}

fn with_area(mut scheme: Scheme, random: &mut fastrand::Rng) -> Option<Scheme> {
    let layout = scheme.layout.clone();
    let mut area = BTreeSet::new();
    for _ in 0..random.usize(1..12) {
        let part = between_signals(&layout, TrackId::new(random.usize(..layout.tracks.len())));
        let at_edge =
            part.iter().any(|&track| layout.tracks[track].is_entry() || layout.tracks[track].is_exit());
        area.extend(part.into_iter().filter(|_| !at_edge));
    }
    for route in scheme.routes.iter_mut().filter(|_| random.bool()) {
        route.clear.retain(|track| !area.contains(track) || !layout.tracks[*track].is_plain());
    }
    let tracks: Vec<&str> = area.iter().map(|&track| scheme.name(track)).collect();
    let (cells, follows) =
        (2 + u8::from(random.u8(..5) == 0), if random.u8(..8) == 0 { "front" } else { "rear" });
    let mut posts = Vec::new();
    for signal in &layout.signals {
        let (inside, onward) = (area.contains(&signal.berth), area.contains(&signal.ahead));
        let (track, route) = (random.choice(&tracks)?, &random.choice(&scheme.routes)?.name);
        let key = match random.u8(..20) {
            0 if inside || onward => "routes: []".to_owned(),
            1 if inside || onward => format!("routes: [\"{route}\"]"),
            2 | 8..11 if inside => format!("announce: [{track}]"),
            3..6 if inside => format!("announce: [{track}], approach: [{track}]"),
            6 | 7 if inside && !onward => "forget: takeover".to_owned(),
            _ => continue,
        };
        posts.push(format!("{}: {{{key}}}", signal.name));
    }
    let text = format!(
        "{}moving_block: {{tracks: [{}], cells: {cells}, follows: {follows}, signals: {{{}}}}}\n",
        scheme.to_yaml().replacen("format: 1", "format: 2", 1),
        tracks.join(", "),
        posts.join(", ")
    );
    Scheme::from_text("test.yaml", &text).ok()
}

/// A small railway with an area, whose tables and keys may have slips.
pub(crate) fn random_scheme_with_area(seed: u64) -> Scheme {
    let mut random = fastrand::Rng::with_seed(seed);
    loop {
        // Random layouts seldom have points where an area may be, so a third are junctions with a slip.
        let scheme = match random.u8(..3) {
            0 => {
                let mut junction = read(include_str!("../../schemes/format2/moving_block.yaml"));
                junction.area = None;
                spoil(&mut junction, &mut random);
                junction
            }
            format => random_scheme_in(format, random.u64(..)),
        };
        if let Some(scheme) = (0..6).find_map(|_| with_area(scheme.clone(), &mut random)) {
            return scheme;
        }
    }
}
