//! The objects of one state of a plan. Every value is in a `Wert`, and objects refer to each other by GUID.

use roxmltree::Node;
use rustc_hash::FxHashMap;

use crate::base::source::{Concern, Name, Problems, SourceId, Span, quoted};
use crate::meaning::read::import::as_a_name;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::meaning::read) enum State {
    /// The railway before the works.
    Start,
    Target,
}

impl State {
    pub(super) fn element(self) -> &'static str {
        match self {
            Self::Start => "LST_Zustand_Start",
            Self::Target => "LST_Zustand_Ziel",
        }
    }
}

/// An object, or one of its fields.
#[derive(Clone, Copy)]
pub(super) struct Object<'a> {
    node: Node<'a, 'a>,
    source: SourceId,
}

impl PartialEq for Object<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.node == other.node
    }
}

impl<'a> Object<'a> {
    pub fn kind(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub fn fields(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    /// Those of a name, at any depth. The two versions of the schema group their fields differently.
    pub fn each(self, name: &'static str) -> impl Iterator<Item = Self> {
        self.node
            .descendants()
            .filter(move |node| node.tag_name().name() == name)
            .map(move |node| Self { node, ..self })
    }

    pub fn field(self, name: &'static str) -> Option<Self> {
        self.each(name).next()
    }

    pub fn value(self) -> Option<&'a str> {
        self.fields().find(|own| own.kind() == "Wert")?.node.text().map(str::trim)
    }

    pub fn text(self, name: &'static str) -> Option<&'a str> {
        self.field(name)?.value()
    }

    pub fn number(self, name: &'static str) -> Option<f64> {
        self.text(name)?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    pub fn is_true(self, name: &'static str) -> bool {
        matches!(self.text(name), Some("true" | "1"))
    }

    pub fn guid(self) -> &'a str {
        self.text("Identitaet").unwrap_or("")
    }

    /// Its GUID, or else its value or its tag.
    pub fn span(self) -> Span {
        let holder = self.fields().find(|own| own.kind() == "Identitaet").unwrap_or(self);
        let value = holder.fields().find(|own| own.kind() == "Wert").and_then(|own| own.node.first_child());
        let start = self.node.range().start;
        Span::new(self.source, value.map_or(start..start + 1, |value| value.range()))
    }

    fn label(self) -> Option<String> {
        let fields =
            ["Fstr_Bedienstring", "Bezeichnung_Tabelle", "Bezeichnung_Fstr_DWeg", "Bezeichnung_Aussenanlage"];
        fields.into_iter().filter_map(|field| self.text(field)).map(as_a_name).find(|name| !name.is_empty())
    }

    pub fn name(self) -> Name {
        let unnamed =
            || as_a_name(&format!("{}.{}", self.kind(), self.guid().split('-').next().unwrap_or("")));
        Name::new(self.label().unwrap_or_else(unnamed), self.span())
    }

    /// As a planner would look for it.
    pub fn described(self) -> String {
        let label = self.label().map(|label| format!(" {}", quoted(&label))).unwrap_or_default();
        format!("{}{label} ({})", self.kind(), as_a_name(self.guid()))
    }

    /// `topic` tells apart the faults of one object.
    pub fn report(self, concern: Concern, topic: &str, complaint: &str, problems: &mut Problems) {
        let what = format!("{}/{topic}", as_a_name(self.guid()));
        problems.caution(concern, &what, self.span(), format!("{} {complaint}", self.described()));
    }
}

pub(super) struct Objects<'a> {
    pub in_order: Vec<Object<'a>>,
    by_guid: FxHashMap<String, Object<'a>>,
    by_kind: FxHashMap<&'a str, Vec<Object<'a>>>,
    /// By the GUID that they refer to.
    referrers: FxHashMap<String, Vec<Object<'a>>>,
    pub is_version_1_9: bool,
}

impl<'a> Objects<'a> {
    /// A plan has a container for each trade, and an object may be in several.
    pub fn of(
        root: Node<'a, 'a>,
        source: SourceId,
        state: State,
        is_version_1_9: bool,
        problems: &mut Problems,
    ) -> Self {
        let root = Object { node: root, source };
        let (in_order, by_guid, by_kind, referrers) = Default::default();
        let mut objects = Self { in_order, by_guid, by_kind, referrers, is_version_1_9 };
        // A record of the railway as built has one state only.
        let as_built = root.fields().filter(|own| own.kind() == "LST_Zustand" && state == State::Target);
        let containers = root.each(state.element()).chain(as_built).flat_map(|own| own.each("Container"));
        containers.flat_map(Object::fields).for_each(|object| objects.add(object, problems));
        objects
    }

    fn add(&mut self, object: Object<'a>, problems: &mut Problems) {
        let values = |own: Object<'a>| own.each("Wert").map(|value| value.node.text());
        if let Some(&earlier) = self.by_guid.get(&object.guid().to_ascii_uppercase()) {
            if earlier.kind() != object.kind() || !values(earlier).eq(values(object)) {
                problems.error(
                    object.span(),
                    format!("{} is in the plan twice, and the two differ", object.described()),
                );
            }
            return;
        }
        self.by_guid.insert(object.guid().to_ascii_uppercase(), object);
        self.by_kind.entry(object.kind()).or_default().push(object);
        self.in_order.push(object);
        for node in object.node.descendants().filter(|node| node.tag_name().name().starts_with("ID_")) {
            if let Some(guid) = (Object { node, ..object }).value() {
                let referrers = self.referrers.entry(guid.to_ascii_uppercase()).or_default();
                if referrers.last() != Some(&object) {
                    referrers.push(object);
                }
            }
        }
    }

    pub fn all(&self, kind: &str) -> impl Iterator<Item = Object<'a>> + use<'_, 'a> {
        self.by_kind.get(kind).into_iter().flatten().copied()
    }

    pub fn target(&self, reference: Object) -> Option<Object<'a>> {
        self.by_guid.get(&reference.value()?.to_ascii_uppercase()).copied()
    }

    pub fn get(&self, from: Object, field: &'static str) -> Option<Object<'a>> {
        self.target(from.field(field)?)
    }

    /// The objects of a kind whose field refers to one.
    pub fn referring(&self, kind: &str, field: &'static str, to: Object<'a>) -> Vec<Object<'a>> {
        let referrers = self.referrers.get(&to.guid().to_ascii_uppercase()).into_iter().flatten().copied();
        referrers.filter(|own| own.kind() == kind && self.get(*own, field) == Some(to)).collect()
    }

    /// The `Gleis_Abschnitt` that an `FMA_Anlage` detects. A reference may name either.
    pub fn section(&self, named: Object<'a>) -> Option<Object<'a>> {
        if named.kind() == "Gleis_Abschnitt" { Some(named) } else { self.get(named, "ID_Gleis_Abschnitt") }
    }
}
