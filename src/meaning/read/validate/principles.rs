//! Checks a scheme's principles, and that its aspects can be ranked.

use super::Declared;
use super::conditions::need;
use super::names::{Names, kept};
use crate::base::source::{Diagnostic, Problems, did_you_mean, list, printable, quoted};
use crate::meaning::read::cells;
use crate::meaning::read::draft::{Draft, Name, NeedDraft, PrincipleDraft};
use crate::meaning::read::widths::Respeller;
use crate::railway::scheme::{AspectOrder, Column, Condition, Demand, Need, Observation, Principle, Scheme};

/// The names of a scheme that has been read.
fn declared_in(scheme: &Scheme) -> Declared {
    let layout = &scheme.layout;
    let posts = layout.signals.iter_enumerated().flat_map(|(id, signal)| {
        std::iter::once(&signal.name).chain(&signal.also).map(move |name| (name, id))
    });
    Declared {
        format: scheme.format,
        groups: Names::of("coupled group", layout.group_names.iter().map(|(id, name)| (name, *id))),
        crossings: Names::of(
            "level crossing",
            layout.crossings.iter_enumerated().map(|(id, own)| (&own.name, id)),
        ),
        tracks: Names::of("track", layout.tracks.iter_enumerated().map(|(id, own)| (&own.name, id))),
        points: Names::of("point", layout.points.iter_enumerated().map(|(id, own)| (&own.name, id))),
        signals: Names::of("signal", posts),
        routes: Names::of("route", scheme.routes.iter_enumerated().map(|(id, own)| (&own.name, id))),
    }
}

struct ConditionReading<'a> {
    scheme: &'a Scheme,
    declared: Declared,
    respeller: Respeller,
}

impl<'a> ConditionReading<'a> {
    fn new(scheme: &'a Scheme) -> Self {
        let declared = declared_in(scheme);
        let names = declared.tracks.all().chain(declared.points.all()).chain(declared.groups.all());
        let respeller = Respeller::new(names.chain(declared.signals.all()).chain(declared.routes.all()));
        Self { scheme, declared, respeller }
    }

    fn observation(&self, (name, wanted): NeedDraft, problems: &mut Problems) -> Option<Observation> {
        let (scheme, declared) = (self.scheme, &self.declared);
        let is_bare = wanted.is_none() && !declared.tracks.knows(&name.text);
        if let Some(mut subject) = cells::proceeding(&name).filter(|_| is_bare) {
            self.respeller.respell(&mut subject);
            return self.proceeding(&subject, problems);
        }
        let mut draft = (name, wanted);
        self.respeller.respell(&mut draft.0);
        match need(&draft, &scheme.layout, declared, problems)? {
            Need::Set(id) | Need::Free(id) if scheme.layout.is_automatic(&scheme.routes[id]) => {
                let name = scheme.name(id);
                let message = format!("{name} is the row of an automatic signal, which is never set or free");
                problems
                    .add(Diagnostic::error(draft.0.span, message).help(format!("write `{name} proceed`")));
                None
            }
            need => Some(Observation::Is(need)),
        }
    }

    fn proceeding(&self, subject: &Name, problems: &mut Problems) -> Option<Observation> {
        let Declared { routes, signals, .. } = &self.declared;
        if let Some(route) = routes.get(&subject.text) {
            return Some(Observation::RouteProceeds(route));
        }
        if !signals.knows(&subject.text) {
            problems.unknown(
                subject.span,
                "route or signal",
                &subject.text,
                routes.all().chain(signals.all()),
            );
        }
        signals.get(&subject.text).map(Observation::SignalProceeds)
    }

    fn condition(
        &self,
        draft: &PrincipleDraft,
        needs_clear_line: bool,
        problems: &mut Problems,
    ) -> Condition {
        let mut requires = Vec::new();
        for text in &draft.conditions {
            for any_of in cells::conditions(text, |name| self.declared.tracks.knows(name)) {
                requires.push(any_of.into_iter().filter_map(|own| self.observation(own, problems)).collect());
            }
        }
        if requires.is_empty() {
            let message =
                format!("{} needs conditions, such as `S3 proceed; Bay occupied`", quoted(&draft.kind.text));
            problems.error(draft.kind.span, message);
        }
        Condition { requires, needs_clear_line, event: None }
    }
}

/// It counts only if no error was reported.
pub(in crate::meaning::read) fn principle(
    draft: &PrincipleDraft,
    scheme: &Scheme,
    problems: &mut Problems,
) -> Option<Principle> {
    let (word, span) = (draft.kind.text.trim().to_lowercase(), draft.kind.span);
    let demand = match word.as_str() {
        "never" => Demand::Never(ConditionReading::new(scheme).condition(draft, false, problems)),
        "possible" => Demand::Possible(ConditionReading::new(scheme).condition(draft, true, problems)),
        _ if let Some(named) = Demand::NAMED.into_iter().find(|named| named.word() == word) => {
            if !draft.conditions.is_empty() {
                problems.error(span, format!("`{word}` takes no conditions"));
            }
            named
        }
        _ => {
            let words = Demand::NAMED.iter().map(Demand::word).chain(["never", "possible"]);
            let message = format!("unknown principle {}", quoted(&draft.kind.text));
            problems.add(Diagnostic::error(span, message).help(did_you_mean(&word, words)));
            return None;
        }
    };
    if demand == Demand::NoDeadlock && !scheme.has_a_home() {
        let message = "`no-deadlock` asks whether trains can get home, and this plan has no home";
        let help = "a train is home past an exit, or at a buffer stop that is no turnback".to_owned();
        problems.add(Diagnostic::error(span, message).help(help));
    }
    let reason =
        draft.reason.as_ref().map(|text| printable(&text.text.trim().replace('\n', " ")).into_owned());
    Some(Principle { demand, reason, span: Some(span) })
}

pub(super) fn aspect_order(draft: &Draft, problems: &mut Problems) -> Vec<String> {
    let mut order = AspectOrder { names: Vec::new() };
    for name in &draft.aspect_order {
        if order.rank(&name.text).is_some() {
            problems.error(name.span, format!("`aspect_order` has {} twice", quoted(&name.text)));
        }
        order.names.push(kept(name));
    }
    if let [only] = &draft.aspect_order[..] {
        problems.error(only.span, "`aspect_order` needs at least two aspects, the most restrictive first");
    }
    order.names
}

pub(super) fn check_aspects(scheme: &Scheme, problems: &mut Problems) {
    let order = scheme.aspects();
    for route in &scheme.routes {
        let mut aspects = route.aspects.iter().flat_map(|rule| rule.aspects());
        let Some(unranked) = aspects.find(|aspect| order.rank(aspect).is_none()) else { continue };
        let help = if scheme.aspect_order.is_empty() {
            "railways rank their aspects differently: list them under `aspect_order`, the most restrictive first"
                .to_owned()
        } else {
            format!("`aspect_order` has {}", list(order.names.iter().map(|name| quoted(name))))
        };
        let message = format!("the aspect {} has no place in the order of aspects", quoted(unranked));
        problems.add(Diagnostic::error(route.cell(Column::Aspects), message).help(help));
    }
}
