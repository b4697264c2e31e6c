//! What is drawn on the plan, as changes to the scheme file.

use super::editor::{Editor, Step, Undrawn, awkward, editor_of};
use super::strokes::{Role, Stroke};
use super::yaml::entry;
use crate::base::source::{SourceId, quoted};
use crate::output::draw::Plan;
use crate::output::write::yaml::{scalar, sequence};
use crate::railway::scheme::{Leg, Point, PointId, Scheme, Thing, TrackId};

/// The text of a new file, before its first line is drawn.
const BLANK: &str = "format: 3\n";

/// The text of a file that has one line.
pub(crate) fn first_line() -> String {
    let mut editor = Editor::new(SourceId::new(0), BLANK);
    add_line(&mut editor, ["T1", "T2", "T3"]);
    editor.text
}

/// Trains run along it from left to right, until its marks are changed.
fn add_line(editor: &mut Editor, tracks: [&str; 3]) -> Option<()> {
    editor.add_item("lines", &sequence(tracks))?;
    editor.add_name(Role::Entry.key(), tracks[0])?;
    editor.add_name(Role::Exit.key(), tracks[2])
}

/// A plain track with a neighbour on each side.
struct Between {
    track: TrackId,
    left: TrackId,
    right: TrackId,
}

struct Pen<'a> {
    scheme: &'a Scheme,
    plan: &'a Plan,
    editor: Editor,
    given: Vec<String>,
}

pub(super) fn drawn(scheme: &Scheme, plan: &Plan, stroke: &Stroke) -> Result<Editor, Undrawn> {
    let editor = editor_of(scheme)?;
    if editor.document().is_some_and(|own| entry(&own.root, "layout").is_some()) {
        return Err(Undrawn("the track comes from the file that `layout` names, which is read-only".into()));
    }
    let mut pen = Pen { scheme, plan, editor, given: Vec::new() };
    pen.draw(stroke)?.ok_or_else(awkward)?;
    Ok(pen.editor)
}

impl<'a> Pen<'a> {
    /// The error is for a stroke that makes no sense there, and none is for a file that cannot take it.
    fn draw(&mut self, stroke: &Stroke) -> Result<Option<()>, Undrawn> {
        Ok(match stroke {
            Stroke::Line {} => {
                let tracks = ["T"; 3].map(|letter| self.fresh(letter));
                add_line(&mut self.editor, tracks.each_ref().map(String::as_str))
            }
            Stroke::Extend { track } => self.extend(self.end(track)?),
            Stroke::Join { track, other } => self.join([self.end(track)?, self.end(other)?]),
            Stroke::Split { track } => self.split(self.track(track)?),
            Stroke::Turnout { track, right } => self.turnout(self.between(track)?, *right),
            Stroke::Crossover { track, other } if track == other => {
                return Err(Undrawn("a crossover joins two tracks".into()));
            }
            Stroke::Crossover { track, other } => self.crossover(self.between(track)?, self.between(other)?),
            Stroke::Loop { track } => self.passing_loop(self.between(track)?),
            Stroke::Diamond { track } => self.cross(self.between(track)?, false),
            Stroke::Slip { track } => self.cross(self.between(track)?, true),
            Stroke::Trap { track, right } => self.trap(self.between(track)?, *right),
            Stroke::Signal { track, right } => {
                let berth = self.track(track)?;
                let [ahead] = self.plan.neighbours_on(berth, *right)[..] else {
                    return Err(Undrawn(format!(
                        "a signal needs one track ahead, and {} has not that on that side",
                        quoted(track)
                    )));
                };
                let (name, ahead) = (self.fresh("S"), self.word(ahead));
                self.editor.set_entry("signals", &name, &format!("{{from: {}, to: {ahead}}}", scalar(track)))
            }
            Stroke::Crossing { track } => {
                let (name, track) = (self.fresh("LC"), self.name(self.track(track)?));
                self.editor.set_entry("level_crossings", &name, &sequence([track]))
            }
            Stroke::Mark { track, role } => {
                let track = self.name(self.track(track)?);
                if self.has(track, *role) {
                    self.unmark(track, *role)
                } else {
                    self.editor.add_name(role.key(), track)
                }
            }
            Stroke::Swap { point } => match self.thing("point", point)? {
                Thing::Point(id) if let Some(legs) = self.scheme.layout.points[id].legs => {
                    self.swap(id, legs)
                }
                _ => return Err(Undrawn(format!("{} has no legs of its own to swap", quoted(point)))),
            },
            Stroke::Move { track, rows } => self.move_line(self.track(track)?, f64::from(*rows)),
            Stroke::Remove { kind, name } => match self.thing(kind, name)? {
                Thing::Signal(_) => self.editor.remove_entry(&[Step::Key("signals")], name),
                Thing::Crossing(_) => self.editor.remove_entry(&[Step::Key("level_crossings")], name),
                Thing::Track(_) => {
                    let (layout, end) = (&self.scheme.layout, self.end(name)?);
                    if layout
                        .neighbours(end)
                        .any(|next| layout.tracks[next].ways.iter().any(|way| way.declared))
                    {
                        return Err(Undrawn(
                            "an arm of a diamond or a slip is removed in the file, with its `ways`".into(),
                        ));
                    }
                    self.shorten(end)
                }
                Thing::Point(point) => self.remove_point(point)?,
                Thing::Route(_) => return Err(Undrawn("a route is removed in its table".into())),
            },
        })
    }

    /// A trap, or a crossover with both of its points.
    fn remove_point(&mut self, id: PointId) -> Result<Option<()>, Undrawn> {
        let (layout, points) = (&self.scheme.layout, [Step::Key("points")]);
        let point = &layout.points[id];
        if point.legs.is_some_and(|legs| legs.contains(&Leg::Trap)) {
            return Ok(self.editor.remove_entry(&points, &point.name));
        }
        let has_a_heel = |own: &Point, track: Option<TrackId>| {
            own.legs.zip(track).is_some_and(|(legs, track)| legs[1..].contains(&Leg::Track(track)))
        };
        for other in layout
            .points
            .iter()
            .filter(|other| has_a_heel(other, point.track) && has_a_heel(point, other.track))
        {
            let ends: Vec<&str> =
                [point, other].iter().filter_map(|own| own.track).map(|track| self.name(track)).collect();
            let is_the_crossover = |line: &Vec<String>| {
                line.len() == 2 && line.iter().all(|track| ends.contains(&track.as_str()))
            };
            if let Some(index) = self.lines().iter().position(is_the_crossover) {
                let removed = self.editor.remove_item("lines", index).and_then(|()| self.uncouple(id));
                return Ok(removed.and_then(|()| {
                    [point, other].iter().try_for_each(|own| self.editor.remove_entry(&points, &own.name))
                }));
            }
        }
        Err(Undrawn("that point goes with the last track of its branch, so remove that".into()))
    }

    /// A group of more than the two ends of a crossover is left for the reader to refuse.
    fn uncouple(&mut self, point: PointId) -> Option<()> {
        let (layout, coupled) = (&self.scheme.layout, Step::Key("coupled"));
        if layout.coupled(point).len() != 2 {
            return Some(());
        }
        if layout.groups.iter().filter(|group| group.len() > 1).count() == 1 && layout.group_names.len() <= 1
        {
            return self.editor.remove_entry(&[], "coupled");
        }
        if let Some((_, name)) = layout.group_names.iter().find(|(group, _)| *group == layout.group(point)) {
            return self.editor.remove_entry(&[coupled], name);
        }
        let has_it = |&index: &usize| {
            self.editor.names(&[coupled, Step::Nth(index)]).iter().any(|own| own == self.scheme.name(point))
        };
        let index = (0..self.editor.count(&[coupled])).find(has_it)?;
        self.editor.remove_item("coupled", index)
    }

    fn thing(&self, kind: &str, name: &str) -> Result<Thing, Undrawn> {
        self.scheme
            .thing_named(kind, name)
            .ok_or_else(|| Undrawn(format!("there is no {kind} {}", quoted(name))))
    }

    fn track(&self, name: &str) -> Result<TrackId, Undrawn> {
        self.scheme.track_named(name).ok_or_else(|| Undrawn(format!("there is no track {}", quoted(name))))
    }

    fn end(&self, name: &str) -> Result<TrackId, Undrawn> {
        let (layout, track) = (&self.scheme.layout, self.track(name)?);
        if !layout.tracks[track].is_plain() || layout.neighbours(track).count() > 1 {
            return Err(Undrawn(format!("{} is not the last track of a line", quoted(name))));
        }
        Ok(track)
    }

    fn between(&self, name: &str) -> Result<Between, Undrawn> {
        let track = self.track(name)?;
        let [left, right] = [false, true].map(|side| self.plan.neighbours_on(track, side));
        match (&left[..], &right[..]) {
            (&[left], &[right]) if self.scheme.layout.tracks[track].is_plain() => {
                Ok(Between { track, left, right })
            }
            _ => Err(Undrawn(format!(
                "that needs a plain track with a neighbour on each side, and {} is none; split or extend a track first",
                quoted(name)
            ))),
        }
    }

    fn name(&self, track: TrackId) -> &'a str {
        self.scheme.name(track)
    }

    fn word(&self, track: TrackId) -> String {
        scalar(self.name(track))
    }

    /// Spreadsheets are read without regard to case, so no name may differ from it by that alone.
    fn fresh(&mut self, letter: &str) -> String {
        let layout = &self.scheme.layout;
        let mut used: Vec<&str> = self.scheme.things().map(|thing| self.scheme.name(thing)).collect();
        used.extend(layout.group_names.iter().map(|(_, name)| name.as_str()));
        used.extend(layout.signals.iter().flat_map(|signal| &signal.also).map(String::as_str));
        used.extend(self.given.iter().map(String::as_str));
        let mut names = (1..).map(|number| format!("{letter}{number}"));
        let name =
            names.find(|name| used.iter().all(|own| !own.eq_ignore_ascii_case(name))).unwrap_or_default();
        self.given.push(name.clone());
        name
    }

    fn has(&self, track: &str, role: Role) -> bool {
        self.editor.names(&[Step::Key(role.key())]).iter().any(|own| own == track)
    }

    fn unmark(&mut self, track: &str, role: Role) -> Option<()> {
        if self.editor.names(&[Step::Key(role.key())]).len() == 1 {
            return self.editor.remove_entry(&[], role.key());
        }
        self.editor.change_name(&[Step::Key(role.key())], track, None)
    }

    /// The edge of the plan goes from one track to another, or is gone.
    fn move_edge(&mut self, from: &str, to: Option<&str>) -> Option<()> {
        for role in [Role::Entry, Role::Exit] {
            match to {
                _ if !self.has(from, role) => {}
                Some(to) if !self.has(to, role) => {
                    self.editor.change_name(&[Step::Key(role.key())], from, Some(to))?
                }
                _ => self.unmark(from, role)?,
            }
        }
        Some(())
    }

    fn lines(&self) -> Vec<Vec<String>> {
        let lines = Step::Key("lines");
        (0..self.editor.count(&[lines])).map(|index| self.editor.names(&[lines, Step::Nth(index)])).collect()
    }

    fn extend(&mut self, end: TrackId) -> Option<()> {
        let (new, end, lines) = (self.fresh("T"), self.name(end), self.lines());
        let index = lines.iter().position(|line| line.iter().any(|own| own == end))?;
        let is_last = lines[index].last().is_some_and(|last| last == end);
        self.editor.insert_name(
            &[Step::Key("lines"), Step::Nth(index)],
            if is_last { usize::MAX } else { 0 },
            &new,
        )?;
        self.move_edge(end, Some(&new))
    }

    fn join(&mut self, ends: [TrackId; 2]) -> Option<()> {
        let ends = ends.map(|end| self.name(end));
        ends.iter().try_for_each(|end| self.move_edge(end, None))?;
        self.editor.add_item("lines", &sequence(ends))
    }

    fn shorten(&mut self, end: TrackId) -> Option<()> {
        let (layout, name) = (&self.scheme.layout, self.name(end));
        let next = layout.neighbours(end).next()?;
        for (index, line) in
            self.lines().iter().enumerate().rev().filter(|(_, line)| line.iter().any(|own| own == name))
        {
            if line.len() > 2 {
                self.editor.change_name(&[Step::Key("lines"), Step::Nth(index)], name, None)?;
            } else {
                self.editor.remove_item("lines", index)?;
            }
        }
        let is_gone = layout.neighbours(next).count() == 1;
        let becomes_the_end = layout.tracks[next].is_plain() && !is_gone;
        self.move_edge(name, becomes_the_end.then(|| self.name(next)))?;
        for track in [end, next].into_iter().take(if is_gone { 2 } else { 1 }) {
            for role in Role::ALL {
                if self.has(self.name(track), role) {
                    self.unmark(self.name(track), role)?;
                }
            }
            self.editor.remove_entry(&[Step::Key("positions")], self.name(track))?;
        }
        for signal in layout.signals.iter().filter(|signal| signal.berth == end || signal.ahead == end) {
            self.editor.remove_entry(&[Step::Key("signals")], &signal.name)?;
        }
        for point in layout
            .points
            .iter()
            .filter(|point| point.legs.is_some_and(|legs| legs[1..].contains(&Leg::Track(end))))
        {
            self.editor.remove_entry(&[Step::Key("points")], &point.name)?;
        }
        Some(())
    }

    /// Puts a new track at a joint. The signals there end up at its joint with `kept`.
    fn insert(&mut self, kept: TrackId, parted: TrackId, new: &str) -> Option<()> {
        let (layout, joint) = (&self.scheme.layout, [self.name(kept), self.name(parted)]);
        for (index, line) in self.lines().iter().enumerate() {
            let is_the_joint = |pair: &[String]| pair == joint || pair == [joint[1], joint[0]];
            if let Some(at) = line.windows(2).position(is_the_joint) {
                self.editor.insert_name(&[Step::Key("lines"), Step::Nth(index)], at + 1, new)?;
            }
        }
        for [own, other] in [[kept, parted], [parted, kept]] {
            for &point in &layout.tracks[own].points {
                let legs = layout.points[point].legs.iter().flatten().zip(["toe", "normal", "reverse"]);
                for (_, key) in legs.filter(|(leg, _)| **leg == Leg::Track(other)) {
                    self.editor.replace(
                        &[Step::Key("points"), Step::Key(self.scheme.name(point)), Step::Key(key)],
                        new,
                    )?;
                }
            }
            let ways = [Step::Key("ways"), Step::Key(self.name(own))];
            for index in 0..self.editor.count(&ways) {
                let between = [ways[0], ways[1], Step::Nth(index), Step::Key("between")];
                if self.editor.names(&between).iter().any(|end| end == self.name(other)) {
                    self.editor.change_name(&between, self.name(other), Some(new))?;
                }
            }
            for index in 0..self.editor.count(&[Step::Key("foul_joints")]) {
                let pair = [Step::Key("foul_joints"), Step::Nth(index)];
                if self.editor.names(&pair) == [self.name(own), self.name(other)] {
                    self.editor.change_name(&pair, self.name(other), Some(new))?;
                }
            }
            if let Some(signal) = layout.signal_at(own, Some(other)) {
                let key = if own == parted { "from" } else { "to" };
                self.editor.replace(
                    &[Step::Key("signals"), Step::Key(self.scheme.name(signal)), Step::Key(key)],
                    new,
                )?;
            }
        }
        Some(())
    }

    fn split(&mut self, track: TrackId) -> Option<()> {
        let on_a_side = [true, false]
            .into_iter()
            .find_map(|right| self.plan.neighbours_on(track, right).first().copied());
        let new = self.fresh("T");
        self.insert(on_a_side?, track, &new)
    }

    /// The legs are written as YAML.
    fn add_point(&mut self, track: &str, [toe, normal, reverse]: [&str; 3]) -> Option<()> {
        let name = self.fresh("P");
        let point = format!("{{track: {}, toe: {toe}, normal: {normal}, reverse: {reverse}}}", scalar(track));
        self.editor.set_entry("points", &name, &point)
    }

    /// The toe and then the way straight on, for a branch that leaves towards a side.
    fn facing(&self, place: &Between, right: bool) -> [String; 2] {
        (if right { [place.left, place.right] } else { [place.right, place.left] }).map(|own| self.word(own))
    }

    fn turnout(&mut self, place: Between, right: bool) -> Option<()> {
        let (track, branch, [toe, normal]) =
            (self.name(place.track), self.fresh("T"), self.facing(&place, right));
        self.editor.add_item("lines", &sequence(if right { [track, &branch] } else { [&branch, track] }))?;
        self.add_point(track, [&toe, &normal, &branch])
    }

    fn crossover(&mut self, left: Between, right: Between) -> Option<()> {
        self.editor.add_item("lines", &sequence([left.track, right.track].map(|own| self.name(own))))?;
        for (place, other, towards_the_right) in [(&left, &right, true), (&right, &left, false)] {
            let [toe, normal] = self.facing(place, towards_the_right);
            self.add_point(self.name(place.track), [&toe, &normal, &self.word(other.track)])?;
        }
        Some(())
    }

    fn trap(&mut self, place: Between, right: bool) -> Option<()> {
        let [toe, onward] = self.facing(&place, right);
        self.add_point(self.name(place.track), [&toe, "trap", &onward])
    }

    fn passing_loop(&mut self, place: Between) -> Option<()> {
        let [left, beside, right] = ["T"; 3].map(|letter| self.fresh(letter));
        for (junction, outer) in [(&left, place.left), (&right, place.right)] {
            self.insert(place.track, outer, junction)?;
            // A signal into the loop stands before its points, and one out of it before the others.
            if let Some(signal) = self.scheme.layout.signal_at(outer, Some(place.track)) {
                for (key, track) in [("from", self.name(outer)), ("to", junction)] {
                    self.editor.replace(
                        &[Step::Key("signals"), Step::Key(self.scheme.name(signal)), Step::Key(key)],
                        track,
                    )?;
                }
            }
            self.add_point(junction, [&self.word(outer), &self.word(place.track), &beside])?;
        }
        self.editor.add_item("lines", &sequence([left, beside, right]))
    }

    /// A diamond, or a double slip with a motor at each end.
    fn cross(&mut self, place: Between, is_a_slip: bool) -> Option<()> {
        let (track, [west, east]) = (self.name(place.track), self.facing(&place, true));
        let [north, south] = ["T"; 2].map(|letter| self.fresh(letter));
        self.editor.add_item("lines", &sequence([&north, track, &south]))?;
        if !is_a_slip {
            let ways = format!("[{{between: [{west}, {east}]}}, {{between: [{north}, {south}]}}]");
            return self.editor.set_entry("ways", track, &ways);
        }
        let [one, other] = ["P"; 2].map(|letter| self.fresh(letter));
        for point in [&one, &other] {
            self.editor.set_entry("points", point, &format!("{{track: {}}}", scalar(track)))?;
        }
        let ways = [
            format!("{{between: [{west}, {east}], normal: {one} {other}}}"),
            format!("{{between: [{north}, {south}], reverse: {one} {other}}}"),
            format!("{{between: [{west}, {south}], normal: {one}, reverse: {other}}}"),
            format!("{{between: [{north}, {east}], normal: {other}, reverse: {one}}}"),
        ];
        self.editor.set_entry("ways", track, &format!("[{}]", ways.join(", ")))
    }

    fn swap(&mut self, point: PointId, [_, normal, reverse]: [Leg; 3]) -> Option<()> {
        for (key, leg) in [("normal", reverse), ("reverse", normal)] {
            let name = match leg {
                Leg::Track(track) => self.name(track),
                Leg::Point(other) => self.scheme.name(other),
                Leg::Trap => "trap",
            };
            self.editor
                .replace(&[Step::Key("points"), Step::Key(self.scheme.name(point)), Step::Key(key)], name)?;
        }
        Some(())
    }

    /// Every line gets a hint, so that only this one moves, and any that was in its new place takes its old one.
    fn move_line(&mut self, track: TrackId, rows: f64) -> Option<()> {
        let moved = self.plan.level_lines.iter().find(|line| line.tracks.contains(&track))?;
        for line in &self.plan.level_lines {
            let is_beside =
                line.reach.start() <= moved.reach.end() && moved.reach.start() <= line.reach.end();
            let row = if std::ptr::eq(line, moved) {
                moved.row + rows
            } else if is_beside && line.row == moved.row + rows {
                moved.row
            } else {
                line.row
            };
            let hinted = self.scheme.positions.iter().filter(|(own, _)| line.tracks.contains(own));
            let mut hints: Vec<(TrackId, f64)> = hinted.map(|(own, at)| (*own, at.column)).collect();
            if hints.is_empty() {
                let first = self.scheme.positions.iter().map(|(_, at)| at.column).min_by(f64::total_cmp);
                hints.push((line.tracks[0], first.unwrap_or(0.0)));
            }
            for (own, column) in hints {
                self.editor.set_entry("positions", self.name(own), &format!("[{column}, {}]", row + 0.0))?;
            }
        }
        Some(())
    }
}
