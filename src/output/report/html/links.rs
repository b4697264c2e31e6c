//! Every name as a link. An address is `KIND/NAME`. That of a cell goes on with its column, and then with the thing that is meant.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::escaped;
use crate::railway::scheme::{Column, Holds, RouteId, Scheme, Thing};

/// A number after one of these, or before one of those, is no name.
const COUNTED: [&str; 5] = ["train", "trains", "step", "fault", "format"];
const UNITS: [&str; 8] = ["m", "s", "route", "routes", "event", "events", "train", "trains"];

pub(in crate::output::report) struct Links<'a> {
    scheme: &'a Scheme,
    by_name: FxHashMap<&'a str, Vec<Thing>>,
}

fn encoded(name: &str) -> String {
    let mut text = String::new();
    for byte in name.bytes() {
        if byte.is_ascii_alphanumeric() || b"-_.".contains(&byte) {
            text.push(byte.into());
        } else {
            _ = write!(text, "%{byte:02X}");
        }
    }
    text
}

fn kind_held(column: Column) -> &'static str {
    match column.holds() {
        Holds::Signal | Holds::Signals | Holds::Destination => "signal",
        Holds::Locks(_) | Holds::Points | Holds::Settings => "point",
        Holds::Routes => "route",
        Holds::Crossings => "crossing",
        _ => "track",
    }
}

impl<'a> Links<'a> {
    pub fn of(scheme: &'a Scheme) -> Self {
        let (layout, mut by_name) = (&scheme.layout, FxHashMap::<&str, Vec<Thing>>::default());
        for thing in scheme.things() {
            by_name.entry(scheme.name(thing)).or_default().push(thing);
        }
        for (id, signal) in layout.signals.iter_enumerated() {
            signal.also.iter().for_each(|name| by_name.entry(name).or_default().push(Thing::Signal(id)));
        }
        for (group, name) in &layout.group_names {
            by_name.entry(name).or_default().push(Thing::Point(layout.groups[*group][0]));
        }
        Self { scheme, by_name }
    }

    /// Where things of several kinds have the name, one of the kind that is likeliest.
    pub fn find(&self, name: &str, likeliest: &str) -> Option<Thing> {
        let things = self.by_name.get(name)?;
        things.iter().find(|thing| thing.kind() == likeliest).or(things.first()).copied()
    }

    pub fn address(&self, thing: Thing) -> String {
        format!("{}/{}", thing.kind(), encoded(self.scheme.name(thing)))
    }

    pub fn cell_address(&self, route: RouteId, column: Column, item: Option<Thing>) -> String {
        let cell = format!("{}/{}", self.address(Thing::Route(route)), column.name());
        match item {
            Some(item) => format!("{cell}/{}", self.address(item)),
            None => cell,
        }
    }

    /// The same for an entry that is known by its text.
    pub fn entry_address(&self, route: RouteId, column: Column, item: &str) -> String {
        let likeliest = if column == Column::Release { "point" } else { kind_held(column) };
        self.cell_address(route, column, self.find(item, likeliest))
    }

    fn anchor(&self, thing: Thing, text: &str) -> String {
        format!(r##"<a href="#{}">{}</a>"##, self.address(thing), escaped(text))
    }

    pub fn link(&self, thing: Thing) -> String {
        self.anchor(thing, self.scheme.name(thing))
    }

    /// One entry of a cell, as HTML.
    pub fn entry(&self, text: &str, column: Column) -> String {
        let likeliest = kind_held(column);
        let without_its_lie = text.strip_suffix(['N', 'R']).filter(|_| column == Column::Detects);
        match self.find(without_its_lie.unwrap_or(text), likeliest) {
            _ if matches!(column, Column::Class | Column::Aspects | Column::ApproachTime) => escaped(text),
            Some(thing) => self.anchor(thing, text),
            None => self.words(text, likeliest),
        }
    }

    /// A sentence as HTML, with its names linked.
    pub fn prose(&self, text: impl AsRef<str>) -> String {
        super::with_code(text.as_ref(), |part| self.words(part, "track"))
    }

    fn words(&self, text: &str, likeliest: &str) -> String {
        let words: Vec<&str> = text.split(' ').collect();
        let mut parts = Vec::new();
        for (index, &word) in words.iter().enumerate() {
            let before = if index == 0 { String::new() } else { words[index - 1].to_lowercase() };
            let after = words.get(index + 1).map_or("", |next| next.trim_end_matches([',', '.', ';']));
            let is_a_count = word.starts_with(|c: char| c.is_ascii_digit())
                && (COUNTED.contains(&&*before) || UNITS.contains(&after));
            let is_an_article =
                word == "A" && after.starts_with(char::is_lowercase) && index == 0 && words.len() > 3;
            let likeliest =
                if ["route", "signal", "point"].contains(&&*before) { &before } else { likeliest };
            parts.push(if is_a_count || is_an_article { escaped(word) } else { self.word(word, likeliest) });
        }
        parts.join(" ")
    }

    /// A name may have marks around it.
    fn word(&self, word: &str, likeliest: &str) -> String {
        for opened in [word, word.trim_start_matches('(')] {
            let mut bare = Some(opened);
            while let Some(name) = bare {
                if let Some(thing) = self.find(name, likeliest) {
                    let (lead, tail) = (&word[..word.len() - opened.len()], &opened[name.len()..]);
                    return format!("{lead}{}{}", self.anchor(thing, name), escaped(tail));
                }
                bare = name.strip_suffix([',', '.', ';', ':', ')', '*']).or(name.strip_suffix("'s"));
            }
        }
        escaped(word)
    }
}
