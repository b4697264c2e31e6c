//! The signaller's panel: what a person asks for, as events of the interpreter.

use crate::meaning::interpreter::{Hazard, Interpreter, Obstacle, Outcome, Reasons, State, Train};
use crate::railway::scheme::{Aspect, Event, PointId, Scheme, Thing, TrackId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Event(Event),
    /// To its other lie.
    Key(PointId),
    /// The train whose front is on a track moves on by one, and keeps its length.
    Drive(TrackId),
    /// Its front alone moves on.
    Stretch(TrackId),
    /// The timers of an occupied track run out.
    Wait(TrackId),
}

impl Action {
    pub fn words(self, scheme: &Scheme) -> Vec<String> {
        let pair = |verb: &str, name: &str| vec![verb.to_owned(), name.to_owned()];
        match self {
            Self::Event(event) => event.words(scheme),
            Self::Key(point) => pair("key", scheme.name(point)),
            Self::Drive(track) => pair("drive", scheme.name(track)),
            Self::Stretch(track) => pair("stretch", scheme.name(track)),
            Self::Wait(track) => pair("wait", scheme.name(track)),
        }
    }

    pub fn from_words(scheme: &Scheme, words: &[String]) -> Option<Self> {
        let [verb, name] = words else { return Event::from_words(scheme, words).map(Self::Event) };
        match verb.as_str() {
            "key" if let Some(Thing::Point(point)) = scheme.thing_named("point", name) => {
                Some(Self::Key(point))
            }
            "drive" => scheme.track_named(name).map(Self::Drive),
            "stretch" => scheme.track_named(name).map(Self::Stretch),
            "wait" => scheme.track_named(name).map(Self::Wait),
            _ => Event::from_words(scheme, words).map(Self::Event),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Panel<'a> {
    pub interpreter: Interpreter<'a>,
    pub events: Vec<Event>,
    pub state: State,
    /// Nothing more happens after one.
    pub hazard: Option<Hazard>,
}

impl<'a> Panel<'a> {
    /// After as many of the events as are granted, one after another.
    pub fn after(interpreter: Interpreter<'a>, events: impl Iterator<Item = Event>) -> Self {
        let mut panel = Self { interpreter, events: Vec::new(), state: interpreter.initial(), hazard: None };
        for event in events {
            if panel.hazard.is_some() || panel.apply(event).is_err() {
                break;
            }
        }
        panel
    }

    fn apply(&mut self, event: Event) -> Result<(), Reasons> {
        if self.hazard.is_some() {
            return Ok(());
        }
        match self.interpreter.apply(&mut self.state, event) {
            Outcome::Refused(reasons) => return Err(reasons),
            Outcome::Hazard(hazard) => self.hazard = Some(hazard),
            Outcome::Done => {}
        }
        self.events.push(event);
        Ok(())
    }

    /// The panel after all of an action, and after the sections that it frees have gone by themselves.
    pub fn with(&self, action: Action) -> Result<Self, Reasons> {
        let mut next = self.clone();
        match action {
            Action::Event(event) => next.apply(event)?,
            Action::Key(point) => {
                let first = self.interpreter.scheme.layout.coupled(point)[0];
                next.apply(Event::Key(first, self.state.lie(first).other()))?;
            }
            Action::Drive(track) => {
                let rear = self.train_heading(track)?.on[0].track;
                next.move_the_front(track)?;
                // A short train has left it already.
                _ = next.apply(Event::Clear(rear));
            }
            Action::Stretch(track) => next.move_the_front(track)?,
            Action::Wait(track) => {
                let timer = next.apply(Event::Time(track));
                next.free_sections(Some(track));
                if next.events.len() == self.events.len() {
                    timer?;
                }
            }
        }
        next.free_sections(None);
        Ok(next)
    }

    fn train_heading(&self, track: TrackId) -> Result<&Train, Reasons> {
        let is_there = |train: &&Train| train.front().is_some_and(|front| front.track == track);
        self.state.trains.iter().find(is_there).ok_or(Obstacle::NoTrain.into())
    }

    /// Its driver reads the signal first, if the rules ask for that.
    fn move_the_front(&mut self, track: TrackId) -> Result<(), Reasons> {
        let train = self.train_heading(track)?;
        let front = train.front().ok_or(Obstacle::NoTrain)?;
        let movement = Event::Move(track, front.to.ok_or(Obstacle::NoSuchEvent)?);
        let signal = self.interpreter.signal_before(front, train.authority);
        let Err(mut reasons) = self.apply(movement) else { return Ok(()) };
        let Some(signal) = signal else { return Err(reasons) };
        let aspect = self.state.aspect(signal);
        if self.apply(Event::Read(signal, aspect)).is_ok() {
            let Err(again) = self.apply(movement) else { return Ok(()) };
            reasons = again;
        }
        for reason in &mut reasons.all {
            if reason.obstacle == Obstacle::DrivingRules && aspect == Aspect::Red {
                reason.obstacle = Obstacle::AtRed(signal);
            }
        }
        Err(reasons)
    }

    /// A timed section goes from under a train only once that has waited there.
    fn free_sections(&mut self, waited_on: Option<TrackId>) {
        for event in self.interpreter.tidyings(&self.state) {
            let Event::Unlock(id, first) = event else { continue };
            let route = &self.interpreter.scheme.routes[id];
            let section = route.section_of(first);
            let tracks = section.as_ref().map_or(&[][..], |section| section.tracks(route));
            if tracks.iter().all(|&track| !self.state.occupied(track))
                || waited_on.is_some_and(|own| tracks.contains(&own))
            {
                _ = self.apply(event);
            }
        }
    }

    /// Whether it would change anything that the panel shows. A timer with nothing to let go would not.
    fn is_worthwhile(&self, action: Action) -> bool {
        self.with(action).is_ok_and(|next| next.state != self.state)
    }

    /// A move is offered even where it would be refused, so that its reasons can be seen.
    pub fn actions_of(&self, train: &Train) -> Vec<Action> {
        let (scheme, mut actions) = (self.interpreter.scheme, Vec::new());
        let front = train.front();
        if let Some(front) = front.filter(|front| front.to.is_some()) {
            actions.push(Action::Drive(front.track));
            actions.extend(self.interpreter.assumptions.long().then_some(Action::Stretch(front.track)));
        }
        let mut optional = vec![Action::Event(Event::Clear(train.on[0].track))];
        optional.extend(front.map(|front| Action::Event(Event::Turn(front.track))));
        if scheme.format > 1 {
            optional.extend(train.on.iter().map(|passage| Action::Wait(passage.track)));
        }
        actions.extend(optional.into_iter().filter(|&action| self.is_worthwhile(action)));
        actions
    }

    /// What can be asked of the plan's entries, its crossings and its radio centre.
    pub fn other_events(&self) -> Vec<Event> {
        let mut events = self.interpreter.arrivals();
        events.retain(|event| self.state.may_start || !matches!(event, Event::Start(..)));
        events.extend(self.state.closed.iter().map(|&crossing| Event::Open(crossing)));
        let by_radio = self.interpreter.radio_options(&self.state);
        events.extend(by_radio.into_iter().filter(|&event| self.is_worthwhile(Action::Event(event))));
        events
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    use crate::testing::{any_scheme, defaults, random_scheme_with_area, shipped_in_format_2};

    #[test]
    fn a_run_of_random_actions_is_the_same_when_it_is_read_back_from_its_words() {
        let (mut random, mut channels) = (fastrand::Rng::with_seed(1), std::collections::BTreeSet::new());
        let at_random = (0..60).map(any_scheme).chain((0..30).map(random_scheme_with_area));
        for scheme in shipped_in_format_2().into_iter().chain(at_random) {
            let assumptions = defaults(&scheme);
            let interpreter = Interpreter::new(&scheme, &assumptions);
            let mut panel = Panel::after(interpreter, std::iter::empty());
            for _ in 0..200 {
                let routes = scheme.routes.indices().flat_map(|id| [Event::Request(id), Event::Release(id)]);
                let mut actions: Vec<_> = routes.chain(panel.other_events()).map(Action::Event).collect();
                actions.extend(scheme.layout.points.indices().map(Action::Key));
                actions.extend(panel.state.trains.iter().flat_map(|train| panel.actions_of(train)));
                let action = random.choice(actions).unwrap();
                assert_eq!(Action::from_words(&scheme, &action.words(&scheme)), Some(action));
                panel = panel.with(action).unwrap_or(panel);
            }
            let words: Vec<_> = panel.events.iter().map(|event| event.words(&scheme)).collect();
            let again =
                Panel::after(interpreter, words.iter().map(|own| Event::from_words(&scheme, own).unwrap()));
            assert_eq!((again.state, again.hazard), (panel.state, panel.hazard));
            channels.extend(words.into_iter().map(|mut own| own.swap_remove(0)));
        }
        assert_eq!(channels.len(), 17, "every kind of event comes about: {channels:?}");
    }
}
