//! What the centre of a moving-block area does, and what goes wrong there, in words.

use crate::base::source::capitalised;
use crate::meaning::interpreter::{Hazard, Interpreter, State};
use crate::railway::scheme::{Cause, Cell, Event, Scheme};

/// "train 2's authority". Number 0 is no train.
fn authority(train: usize) -> String {
    if train == 0 { "an authority".into() } else { format!("train {train}'s authority") }
}

fn cell_name(scheme: &Scheme, cell: Cell) -> String {
    match scheme.cells(cell.track) {
        1 => scheme.name(cell.track).to_owned(),
        cells => format!("cell {} of {cells} on {}", cell.nth, scheme.name(cell.track)),
    }
}

/// A hazard of kind `authority`, with any words for the train at fault and for the one that it meets.
pub(super) fn accident(scheme: &Scheme, hazard: Hazard, train: &str, other: &str) -> String {
    let (centre, track) = (scheme.centre(), scheme.name(hazard.track));
    let own = if hazard.train == 0 { authority(0) } else { format!("{train}'s authority") };
    let (point, signal) = (scheme.names(hazard.point), scheme.names(hazard.signal));
    match hazard.cause {
        Cause::IntoTrain => format!("{centre} extends {own} into {track}, where {other}'s rear still stands"),
        Cause::AgainstPoint => {
            format!("{centre} extends {own} into {track}, where {point} is set against it")
        }
        Cause::PastSignal => format!("{centre} extends {own} into {track}, past {signal} at red"),
        Cause::Withdrawn => format!("{signal} is put back to red while {own} runs past it into {track}"),
        Cause::PointMoved => format!("{point} moves on {track}, within {own}"),
        _ => format!("{train} enters the moving-block area on {track} with no authority"),
    }
}

/// None for an event that is not of an area alone.
pub(super) fn event(interpreter: Interpreter, event: Event, before: &State) -> Option<String> {
    let scheme = interpreter.scheme;
    let (centre, number) = (capitalised(scheme.centre()), |index: usize| before.trains[index].number);
    let holder = |cell| authority(interpreter.holder(before, cell));
    Some(match event {
        Event::Admit(signal) => {
            let cell = interpreter.beyond(signal);
            let train = before.train_on(cell.from)?.number;
            format!(
                "{centre} sees train {train} at {}, and gives {}",
                scheme.name(signal),
                cell_name(scheme, cell)
            )
        }
        Event::Grant(signal) => format!(
            "{centre} sees route {} set, and will let {} pass {}",
            scheme.names(interpreter.vouching_route(before, signal)),
            holder(interpreter.beyond(signal)),
            scheme.name(signal)
        ),
        Event::Extend(cell) => {
            let signal = scheme.layout.signal_at(cell.from, Some(cell.track)).filter(|_| cell.nth == 1);
            let past = signal.map(|signal| format!(" past {},", scheme.name(signal))).unwrap_or_default();
            let way = if scheme.in_area(cell.track) { "to" } else { "out of the area to" };
            format!("{centre} extends {}{past} {way} {}", holder(cell), cell_name(scheme, cell))
        }
        Event::Advance(cell) => {
            format!(
                "Train {} moves on to {}",
                number(interpreter.front_before(before, cell)?),
                cell_name(scheme, cell)
            )
        }
        Event::Follow(cell) => {
            let train = number(interpreter.rear_in(before, cell.track, cell.nth - 1, Some(cell.from))?);
            format!("The rear of train {train} moves on to {}", cell_name(scheme, cell))
        }
        _ => return None,
    })
}
