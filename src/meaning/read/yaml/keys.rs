//! The keys of a scheme file. The reader and the JSON Schema both go by these tables.

use crate::railway::scheme::COLUMNS;

pub(crate) struct Key {
    pub name: &'static str,
    /// The first scheme format that has it.
    pub format: u8,
    pub holds: Form,
    pub about: &'static str,
}

/// What a key's value looks like.
#[derive(Clone, Copy)]
pub(crate) enum Form {
    Format,
    Name,
    /// Text with separators, or a list.
    Names,
    Flag,
    Words(&'static [&'static str]),
    Keys(&'static [Key]),
    ListOf(&'static Form),
    /// A mapping from the user's own names.
    ByName(&'static Form),
    AnyOf(&'static [Form]),
    /// A mapping that has a reader of its own.
    Open,
}

const fn key(name: &'static str, format: u8, holds: Form, about: &'static str) -> Key {
    Key { name, format, holds, about }
}

const OVERRUN: Form = Form::Words(&["any", "arriving", "none"]);
const NOTATION: Form = Form::Words(&["letters", "signs", "brackets"]);
const SHEET: Form = Form::AnyOf(&[Form::Name, Form::Keys(&TABLE_FILE)]);
const SHEETS: Form = Form::ListOf(&SHEET);

#[rustfmt::skip]
pub(crate) const SCHEME: [Key; 32] = [
    key("format", 1, Form::Format, "The scheme format."),
    key("name", 1, Form::Name, "The scheme's name in reports."),
    key("lines", 1, Form::ListOf(&Form::Names), "Runs of tracks, each of which meets the next."),
    key("entries", 1, Form::Names, "Tracks on which trains appear."),
    key("exits", 1, Form::Names, "Tracks by which trains leave the plan."),
    key("starts", 1, Form::Names, "Tracks on which trains may stand at the beginning."),
    key("turnbacks", 1, Form::Names, "Tracks on which trains may change direction."),
    key("points", 1, Form::ByName(&Form::Keys(&POINT)), "Points, by name."),
    key("coupled", 1, Form::AnyOf(&[Form::ListOf(&Form::Names), Form::ByName(&Form::Names)]), "Points that move as one."),
    key("ways", 1, Form::ByName(&Form::ListOf(&Form::Keys(&WAY))), "The ways through diamonds and slips, by track."),
    key("signals", 1, Form::ByName(&Form::Keys(&SIGNAL)), "Signals, by name."),
    key("track_locking", 1, Form::Flag, "No power point moves while its own track is occupied."),
    key("control_table", 1, Form::AnyOf(&[Form::ByName(&Form::Keys(&ROW)), SHEET, SHEETS]), "A row for each route, or the spreadsheets that have them."),
    key("release_tables", 1, Form::AnyOf(&[Form::ByName(&Form::ByName(&Form::Name)), SHEET, SHEETS]), "For each point, lever, crossing or signal, the trigger that ends each route's lock."),
    key("assume", 1, Form::Keys(&ASSUME), "What is assumed, unless a flag says otherwise."),
    key("allow", 1, Form::ListOf(&Form::Keys(&ALLOWANCE)), "Warnings that are accepted, each with its reason."),
    key("principles", 1, Form::ListOf(&Form::AnyOf(&[Form::Name, Form::Keys(&PRINCIPLE)])), "What the tables must do, besides avoiding accidents."),
    key("positions", 1, Form::ByName(&Form::ListOf(&Form::Name)), "Where to draw a track: its column and its row."),
    key("braking", 1, Form::Open, "Lengths, speeds and brakes."),
    key("foul_joints", 2, Form::ListOf(&Form::Names), "Joints that are too near a junction."),
    key("level_crossings", 2, Form::ByName(&Form::Names), "The tracks that each road crosses."),
    key("route_locking", 2, Form::Words(&["sectional"]), "A row with no `sections` has those of its path."),
    key("moving_block", 2, Form::Open, "An area in which a radio block centre gives authorities."),
    key("levers", 3, Form::ByName(&Form::Keys(&LEVER)), "Direction levers, line block, key locks and slots, by name."),
    key("fouls", 3, Form::ListOf(&Form::Keys(&WAY)), "Tracks on which trains are in each other's way, while points lie so."),
    key("on_sight", 3, Form::Names, "The classes whose drivers go on sight: `shunt`, `call-on`, both, or `none`."),
    key("overrun", 3, OVERRUN, "Who may pass a red signal, where the driving rules allow that."),
    key("overlaps", 3, Form::Words(&["exclusive", "shared"]), "Whether two routes may hold one track as their overlap."),
    key("aspect_order", 3, Form::Names, "The aspects, from the most restrictive."),
    key("notation", 3, NOTATION, "How the rows' `points` cells give a lie."),
    key("layout", 1, Form::Name, "Another tool's file, from which the track is taken."),
    key("rename", 1, Form::ByName(&Form::Name), "New names for things in the `layout`."),
];

#[rustfmt::skip]
pub(crate) const POINT: [Key; 7] = [
    key("track", 1, Form::Name, "The track that it lies in."),
    key("toe", 1, Form::Name, "The track or point before its toe."),
    key("normal", 1, Form::Name, "Where it leads when normal: a track, a point or `trap`."),
    key("reverse", 1, Form::Name, "Where it leads when reverse: a track, a point or `trap`."),
    key("locked_by", 2, Form::Names, "Tracks whose occupation stops it moving, and conditions in brackets."),
    key("worked", 3, Form::Words(&["power", "hand", "spring", "secured"]), "What moves it."),
    key("trailable", 3, Form::Flag, "Running through it does no harm in an overrun."),
];

pub(crate) const LEVER: [Key; 1] = [key(
    "locked_by",
    3,
    Form::Names,
    "Tracks whose occupation stops it moving, and conditions in brackets.",
)];

pub(crate) const WAY: [Key; 3] = [
    key("between", 1, Form::Names, "Two tracks."),
    key("normal", 1, Form::Names, "Points that lie normal."),
    key("reverse", 1, Form::Names, "Points that lie reverse."),
];

pub(crate) const SIGNAL: [Key; 5] = [
    key("from", 1, Form::Name, "Its berth."),
    key("to", 1, Form::Name, "The track beyond it."),
    key("type", 2, Form::Words(&["main", "shunt", "automatic", "stop"]), "Its kind."),
    key("also", 2, Form::Names, "Other names on the same post."),
    key("overrun", 3, OVERRUN, "Who may pass it at red, in place of the scheme's `overrun`."),
];

pub(crate) const ASSUME: [Key; 4] = [
    key("trains", 1, Form::Name, "The most trains on the plan at once, or `unlimited`."),
    key("length", 1, Form::Words(&["short", "long"]), "Whether a train can be on several tracks."),
    key("points", 1, Form::Words(&["routed", "keyed"]), "Whether the signaller can move a free point."),
    key("rules", 1, Form::Name, "`standard`, `overrun`, `none`, or a file of driving rules."),
];

pub(crate) const ALLOWANCE: [Key; 4] = [
    key("rule", 1, Form::Name, "A lint rule."),
    key("route", 1, Form::Name, "Only for this route."),
    key("item", 1, Form::Name, "Only for this track, point, signal or heading."),
    key("reason", 1, Form::Name, "Why it is accepted."),
];

pub(crate) const PRINCIPLE: [Key; 3] = [
    key("never", 1, Form::Names, "Conditions that no state may meet."),
    key("possible", 1, Form::Names, "Conditions that some state has to meet."),
    key("reason", 1, Form::Name, "Why it is asked for."),
];

pub(crate) const TABLE_FILE: [Key; 6] = [
    key("file", 1, Form::Name, "A CSV file or a workbook."),
    key("sheet", 1, Form::Names, "Its sheet, or several."),
    key("columns", 1, Form::ByName(&Form::Names), "The heading of each column that is not recognised."),
    key("ignore", 1, Form::Names, "Headings and notes that are not to be read."),
    key("colours", 1, Form::ByName(&Form::Name), "What each colour of text means."),
    key("notation", 3, NOTATION, "How a points column gives a lie."),
];

/// The columns, and then `points`.
pub(crate) const ROW: [Key; COLUMNS.len() + 1] = {
    const POINTS: Key =
        key("points", 3, Form::Names, "Points and levers that are set and locked, each with its lie.");
    let (mut keys, mut index) = ([POINTS; COLUMNS.len() + 1], 0);
    while index < COLUMNS.len() {
        let column = &COLUMNS[index];
        let holds = if column.holds.is_list() { Form::Names } else { Form::Name };
        keys[index] = key(column.name, column.format, holds, column.about);
        index += 1;
    }
    keys
};
