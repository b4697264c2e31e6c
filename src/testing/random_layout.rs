//! Small random layouts: tracks of every kind, with their ends joined at random.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::railway::scheme::Scheme;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece {
    Plain,
    Point,
    TwoPoints,
    Diamond,
    Slip,
    Trap,
    End,
}

impl Piece {
    fn ports(self) -> usize {
        match self {
            Self::End => 1,
            Self::Plain | Self::Trap => 2,
            Self::Point => 3,
            Self::TwoPoints | Self::Diamond | Self::Slip => 4,
        }
    }
}

pub(crate) fn random_layout(random: &mut Rng, format: u8) -> Scheme {
    let valid = |random: &mut Rng| Scheme::from_text("test.yaml", &describe(random, format).to_string());
    std::iter::repeat_with(|| valid(random)).flatten().next().unwrap()
}

/// Each track with its neighbours.
fn wire(random: &mut Rng, format: u8) -> Vec<(Piece, Vec<usize>)> {
    // A diamond is the one junction that another train can cross with no point moving.
    let junctions = [
        Piece::Point,
        Piece::Point,
        Piece::Point,
        Piece::TwoPoints,
        Piece::Diamond,
        Piece::Diamond,
        Piece::Slip,
    ];
    let count = if random.u8(..8) == 0 { 3 } else { random.usize(1..=2) };
    let mut kinds: Vec<Piece> = (0..count).filter_map(|_| random.choice(junctions)).collect();
    kinds.extend(vec![Piece::Plain; random.usize(1..=4)]);
    kinds.extend((format > 1 && random.bool()).then_some(Piece::Trap));
    let mut ports: Vec<usize> =
        kinds.iter().enumerate().flat_map(|(track, kind)| vec![track; kind.ports()]).collect();
    random.shuffle(&mut ports);
    let mut tracks: Vec<_> = kinds.into_iter().map(|kind| (kind, Vec::new())).collect();
    while let Some(track) = ports.pop() {
        let free = ports.iter().position(|other| *other != track && !tracks[track].1.contains(other));
        let other = free.filter(|_| random.u8(..5) > 0).map(|at| ports.remove(at)).unwrap_or_else(|| {
            tracks.push((Piece::End, Vec::new()));
            tracks.len() - 1
        });
        tracks[track].1.push(other);
        tracks[other].1.push(track);
    }
    tracks
}

/// It may break the rules of the format, and is then thrown away.
fn describe(random: &mut Rng, format: u8) -> Value {
    let tracks = wire(random, format);
    let mut scheme =
        json!({"format": format, "track_locking": random.bool(), "points": {}, "ways": {}, "signals": {}});
    let mut list = std::collections::BTreeMap::<&str, Vec<Value>>::new();
    for (index, (kind, neighbours)) in tracks.iter().enumerate() {
        let (track, point, second) = (format!("T{index}"), format!("P{index}"), format!("Q{index}"));
        let next: Vec<String> = neighbours.iter().map(|other| format!("T{other}")).collect();
        let legs = |toe: &str, normal: &str, reverse: &str| json!({"track": track, "toe": toe, "normal": normal, "reverse": reverse});
        let way = |a: usize, b: usize, lie: &str| json!({"between": [next[a], next[b]], lie: point});
        let mut roles = Vec::new();
        match kind {
            Piece::Point => scheme["points"][&point] = legs(&next[0], &next[1], &next[2]),
            Piece::Trap => scheme["points"][&point] = legs(&next[0], "trap", &next[1]),
            Piece::TwoPoints => {
                scheme["points"][&point] = legs(&second, &next[0], &next[1]);
                scheme["points"][&second] = legs(&point, &next[2], &next[3]);
            }
            Piece::Diamond => {
                scheme["ways"][&track] = json!([{"between": next[..2]}, {"between": next[2..]}])
            }
            Piece::Slip => {
                scheme["points"][&point] = json!({"track": track});
                scheme["ways"][&track] = json!([
                    way(0, 1, "normal"),
                    way(2, 3, "normal"),
                    way(0, 3, "reverse"),
                    way(2, 1, "reverse")
                ]);
            }
            Piece::Plain => roles.extend(["starts", "turnbacks"].into_iter().filter(|_| random.u8(..4) == 0)),
            Piece::End => {
                let options: [&[&str]; 6] = [
                    &["entries"],
                    &["exits"],
                    &["entries", "exits"],
                    &["entries", "exits"],
                    &["turnbacks"],
                    &[],
                ];
                roles.extend(options[random.usize(..options.len())]);
            }
        }
        for (&other, next) in neighbours.iter().zip(&next) {
            let needed = kind.ports() <= 2 && (tracks[other].0.ports() > 2 || !roles.is_empty());
            if roles != ["exits"] && random.u8(..20) < if needed { 19 } else { 4 } {
                scheme["signals"][format!("S{index}_{other}")] = json!({"from": track, "to": next});
                // These change no verdict in format 2, so they take no draw that would shift the other choices.
                if format > 1 && (index + other) % 7 == 0 {
                    scheme["signals"][format!("S{index}_{other}")]["type"] = json!("shunt");
                    scheme["signals"][format!("S{index}_{other}")]["also"] =
                        json!(format!("C{index}_{other}"));
                }
            }
            list.entry("lines").or_default().push(json!([track, next]));
        }
        if format > 1 && kind.ports() > 2 && random.u8(..3) == 0 {
            list.entry("foul_joints").or_default().push(json!([track, next[random.usize(..next.len())]]));
        }
        if format > 1 && *kind != Piece::End && roles.is_empty() && random.u8(..8) == 0 {
            scheme["level_crossings"][format!("X{index}")] = json!([&track, &next[0]][..random.usize(1..=2)]);
        }
        if format > 1 && *kind == Piece::Point && random.u8(..4) == 0 {
            scheme["points"][&point]["locked_by"] = json!([&track, &next[0], &track][random.usize(..2)..2]);
        }
        roles.into_iter().for_each(|role| list.entry(role).or_default().push(json!(track)));
    }
    let points: Vec<_> = scheme["points"].as_object().unwrap().keys().take(2).cloned().collect();
    list.insert("coupled", Vec::from_iter((points.len() == 2 && random.u8(..3) == 0).then(|| json!(points))));
    list.into_iter().for_each(|(key, items)| scheme[key] = items.into());
    if format > 2 {
        super::random_practice::add_to_layout(&mut scheme, random);
    }
    scheme
}
