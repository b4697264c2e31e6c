//! Small one-way lines with a signal before each junction, as a real railway has them.
//!
//! Tracks that are joined at random are seldom safe when drivers overrun, so a proof for overruns is seldom put to the
//! test on them. These lines often are safe, and have overlaps that other trains cross.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::railway::scheme::Scheme;

pub(super) fn random_chain(random: &mut Rng, format: u8) -> Scheme {
    let mut scheme = json!({"format": 2, "points": {}, "ways": {}, "signals": {}, "level_crossings": {}});
    let (mut lines, mut entries, mut exits) =
        (Vec::<Value>::new(), vec!["West".to_owned()], vec!["East".to_owned()]);
    let mut before = "West".to_owned();
    let junctions = if random.u8(..4) == 0 { random.usize(3..=4) } else { 2 };
    for index in 0..junctions {
        let [junction, after, from, to, point] =
            ["J", "A", "In", "Out", "P"].map(|name| format!("{name}{index}"));
        scheme["signals"][format!("S{index}")] = json!({"from": before, "to": junction});
        lines.push(json!([before, junction, after]));
        let is_diamond = random.u8(..3) < if index == 0 { 1 } else { 2 };
        let is_facing = random.bool();
        if is_diamond || !is_facing {
            scheme["signals"][format!("T{index}")] = json!({"from": from, "to": junction});
            lines.push(json!([from, junction]));
            entries.push(from.clone());
        }
        if is_diamond || is_facing {
            lines.push(json!([junction, to]));
            exits.push(to.clone());
        }
        if is_diamond {
            scheme["ways"][&junction] = json!([{"between": [before, after]}, {"between": [from, to]}]);
        } else {
            let [toe, normal, reverse] =
                if is_facing { [&before, &after, &to] } else { [&after, &before, &from] };
            scheme["points"][&point] =
                json!({"track": junction, "toe": toe, "normal": normal, "reverse": reverse});
            if index > 0 && random.bool() {
                scheme["points"][&point]["locked_by"] = json!(junction);
            }
        }
        if random.bool() {
            scheme["level_crossings"][format!("X{index}")] = json!(after);
        }
        before = after;
    }
    lines.push(json!([before, "East"]));
    scheme["lines"] = json!(lines);
    scheme["entries"] = json!(entries);
    scheme["exits"] = json!(exits);
    if format > 2 {
        super::random_practice::add_to_layout(&mut scheme, random);
    }
    Scheme::from_text("test.yaml", &scheme.to_string()).unwrap_or_else(|_| random_chain(random, format))
}
