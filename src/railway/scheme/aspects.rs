//! The order of a railway's aspects, and which of them each signal can show.

use index_vec::{IndexVec, index_vec};

use super::{AspectRule, Class, End, Route, RouteId, Scheme, SignalId, SignalKind};

/// An aspect's place in the order. Red is 0.
pub(crate) type Rank = usize;

const DOUBLE_YELLOW: &str = "double-yellow";

/// The aspects, from the most restrictive.
#[derive(Clone, Debug)]
pub(crate) struct AspectOrder {
    pub names: Vec<String>,
}

/// One spelling for each way of writing an aspect.
fn spelt_out(aspect: &str) -> String {
    match aspect.to_lowercase().split_whitespace().collect::<Vec<_>>().join("-").as_str() {
        "r" => "red".to_owned(),
        "y" => "yellow".to_owned(),
        "g" => "green".to_owned(),
        other => other.to_owned(),
    }
}

impl AspectRule {
    pub fn aspects(&self) -> impl Iterator<Item = &String> {
        std::iter::once(&self.shown).chain(&self.when)
    }
}

impl AspectOrder {
    /// `written` is the scheme's `aspect_order`, which may be empty.
    pub fn new<'a>(written: &[String], mut rules: impl Iterator<Item = &'a AspectRule>) -> Self {
        if !written.is_empty() {
            return Self { names: written.to_vec() };
        }
        let mut names = vec!["red", "yellow", "green"];
        if rules.any(|rule| rule.aspects().any(|aspect| spelt_out(aspect) == DOUBLE_YELLOW)) {
            names.insert(2, DOUBLE_YELLOW);
        }
        Self { names: names.into_iter().map(String::from).collect() }
    }

    pub fn rank(&self, aspect: &str) -> Option<Rank> {
        let wanted = spelt_out(aspect);
        self.names.iter().position(|name| spelt_out(name) == wanted)
    }

    pub fn highest(&self) -> Rank {
        self.names.len() - 1
    }

    /// The aspects that a row may show while the next signal shows this one.
    fn all_shown(&self, route: &Route, next: Rank) -> impl Iterator<Item = Rank> {
        let applies = move |rule: &&AspectRule| {
            rule.when.is_empty() || rule.when.iter().any(|aspect| self.rank(aspect) == Some(next))
        };
        route.aspects.iter().filter(applies).filter_map(|rule| self.rank(&rule.shown))
    }

    /// The highest of those. None if the row has no rule for that aspect.
    pub fn shown(&self, route: &Route, next: Rank) -> Option<Rank> {
        self.all_shown(route, next).max()
    }

    /// Rules that show `shown` for each aspect of the next signal.
    fn rules(&self, shown: impl Fn(Rank) -> Option<Rank>) -> Vec<AspectRule> {
        let mut rules = Vec::new();
        for (rank, name) in self.names.iter().enumerate() {
            let when = (0..self.names.len()).filter(|&next| shown(next) == Some(rank));
            let when: Vec<String> = when.map(|next| self.names[next].clone()).collect();
            if !when.is_empty() {
                rules.push(AspectRule { shown: name.clone(), when });
            }
        }
        rules
    }

    /// A row's own rules, with each aspect brought down to one step above the next signal's.
    pub fn stepped_down(&self, route: &Route) -> Vec<AspectRule> {
        self.rules(|next| Some(self.shown(route, next)?.min(next + 1)))
    }
}

/// A row shows an aspect that is more than one step above the next.
pub(crate) struct Leap {
    pub route: RouteId,
    pub end: End,
    pub shown: Rank,
    pub next: Rank,
}

impl Scheme {
    pub(crate) fn aspects(&self) -> AspectOrder {
        AspectOrder::new(&self.aspect_order, self.routes.iter().flat_map(|route| &route.aspects))
    }

    /// The signal at an end, unless the end is always red or is off the plan.
    pub(crate) fn next_signal(&self, end: End) -> Option<SignalId> {
        match end {
            End::Signal(signal) if self.layout.signals[signal].kind != SignalKind::Stop => Some(signal),
            _ => None,
        }
    }

    /// The highest aspects that the principle allows a row.
    pub(crate) fn full_aspects(&self, end: End) -> Vec<AspectRule> {
        let order = self.aspects();
        let always = |rank: Rank| vec![AspectRule { shown: order.names[rank].clone(), when: Vec::new() }];
        match end {
            End::Exit(_) => always(order.highest()),
            _ if self.next_signal(end).is_none() => always(1),
            _ => order.rules(|next| Some(order.highest().min(next + 1))),
        }
    }

    /// For each signal and each aspect, whether it can show that. A main row with no `aspects` may show any.
    fn showable(
        &self,
        order: &AspectOrder,
        ends: &IndexVec<RouteId, Vec<End>>,
    ) -> IndexVec<SignalId, Vec<bool>> {
        let only_red: Vec<bool> = (0..order.names.len()).map(|rank| rank == 0).collect();
        let mut showable = index_vec![only_red; self.layout.signals.len()];
        for route in self.routes.iter().filter(|route| route.class == Class::Main) {
            let unknown = if route.aspects.is_empty() { Some(route.signal) } else { None };
            for signal in route.via.iter().copied().chain(unknown) {
                showable[signal].fill(true);
            }
        }
        let mut has_grown = true;
        while has_grown {
            has_grown = false;
            for (route, ends) in self.routes.iter().zip(ends) {
                for next in ends.iter().flat_map(|&end| self.aspects_at(end, &showable)).collect::<Vec<_>>() {
                    for shown in order.all_shown(route, next) {
                        has_grown |= !std::mem::replace(&mut showable[route.signal][shown], true);
                    }
                }
            }
        }
        showable
    }

    fn aspects_at(&self, end: End, showable: &IndexVec<SignalId, Vec<bool>>) -> Vec<Rank> {
        let ranks = 0..showable.first().map_or(0, Vec::len);
        match (end, self.next_signal(end)) {
            (End::Exit(_), _) => ranks.collect(),
            (_, Some(signal)) => ranks.filter(|&rank| showable[signal][rank]).collect(),
            (_, None) => vec![0],
        }
    }

    /// The first for each row and end.
    pub(crate) fn leaps(&self) -> Vec<Leap> {
        let ends_of = |route: &Route| self.layout.reach(route).ends.into_iter().map(|(_, end)| end).collect();
        let (order, ends) = (self.aspects(), self.routes.iter().map(ends_of).collect());
        let (showable, mut leaps) = (self.showable(&order, &ends), Vec::new());
        for (id, route) in self.routes.iter_enumerated().filter(|(_, route)| route.class == Class::Main) {
            for &end in ends[id].iter().filter(|end| !matches!(end, End::Exit(_))) {
                for next in self.aspects_at(end, &showable) {
                    if let Some(shown) = order.shown(route, next).filter(|&shown| shown > next + 1) {
                        leaps.push(Leap { route: id, end, shown, next });
                        break;
                    }
                }
            }
        }
        leaps
    }
}
