//! A protocol file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Part;
use super::validate::Names;
use super::yaml::Shapes;
use crate::base::source::yaml::{Node, Value, parse};
use crate::base::source::{Caution, Diagnostic, Error, Name, Problems, Reader, count, printable, quoted};
use crate::railway::protocol::{Journey, Journeys, Reservation, Resource, ResourceId};
use crate::railway::scheme::Scheme;

const HIGHEST_POINTER: u32 = 1_000_000;
/// Resources needed, over every route of every journey.
const MOST_NEEDS: usize = 2_000_000;

/// A route before areas and ids.
struct Row {
    name: String,
    needs: Vec<String>,
    from: Option<String>,
}

/// The routes of the file, or of its scheme.
struct Table {
    rows: Vec<Row>,
    names: Names<usize>,
    /// Tracks of the scheme, whether or not a route uses them.
    tracks: Vec<String>,
}

pub(crate) fn open(path: &Path, mut reader: Reader) -> Result<Journeys, Error> {
    let Some(mut journeys) = read(path, &mut reader).filter(|_| reader.problems.errors() == 0) else {
        return Err(reader.into_error());
    };
    let cautions =
        reader.problems.cautions.iter().filter(|caution| !caution.ignored).map(Caution::diagnostic);
    journeys.notes = reader.problems.list.iter().cloned().chain(cautions).collect();
    journeys.sources = Arc::new(reader.sources);
    Ok(journeys)
}

fn read(path: &Path, reader: &mut Reader) -> Option<Journeys> {
    let source = reader.text(path, None)?;
    let root = parse(reader.sources.text(source), source, &mut reader.problems)?;
    let mut shapes = Shapes::for_names_in(&root, &mut reader.problems);
    let [format, name, routes, scheme, areas, trains, pointers, hold] =
        shapes.fields(&root, ["format", "name", "routes", "scheme", "areas", "trains", "pointers", "hold"]);
    if let Some(format) = shapes
        .required_name(format, "format", root.span)
        .filter(|format| format.text.trim().parse() != Ok(1.0))
    {
        shapes.problems.error(
            format.span,
            "expected `format: 1`, the only format of protocol files that this ixlcheck reads",
        );
    }
    let stem = || path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let (name, hold) =
        (shapes.name(name).map_or_else(stem, |name| name.text.into()), hold.is_none() || shapes.flag(hold));
    let table = match (routes, shapes.name(scheme)) {
        (Some(routes), None) => Table::written(routes, &mut shapes),
        (None, Some(file)) => {
            let scheme = super::open(&path.with_file_name(file.text.as_str()), Part::Whole, reader);
            if scheme.as_ref().is_none_or(|scheme| scheme.routes.is_empty()) {
                reader.problems.error(file.span, "no routes can be read from this scheme");
            }
            Table::of(&scheme.filter(|_| reader.problems.errors() == 0)?, &mut reader.problems)
        }
        (_, file) => {
            shapes.problems.error(
                file.map_or(root.span, |file| file.span),
                "a protocol file needs either `routes` or `scheme`",
            );
            return None;
        }
    };
    let mut shapes = Shapes::for_names_in(&root, &mut reader.problems);
    let ids = table.resources(areas, &mut shapes);
    let mut resources: BTreeMap<ResourceId, Resource> =
        ids.values().map(|(id, name)| (*id, Resource { name: name.clone(), pointer: 0 })).collect();
    for (name, value) in shapes.entries(pointers, "each resource's first pointer, such as `{B: 3}`") {
        let pointer = shapes
            .name(value)
            .and_then(|text| text.text.trim().parse().ok())
            .filter(|&number| number <= HIGHEST_POINTER);
        match (resources.values_mut().find(|resource| resource.name == name.text), pointer) {
            (Some(resource), Some(pointer)) => resource.pointer = pointer,
            (None, _) => shapes.problems.error(name.span, format!("no route uses {}", quoted(&name.text))),
            _ => shapes.problems.error(value.span, "expected a whole number from 0 to 1000000"),
        }
    }
    let listed = shapes.entries(trains, "each train's legs, by its name");
    if listed.is_empty() {
        shapes.problems.error(trains.unwrap_or(&root).span, "`trains` needs at least one train");
    }
    let (mut train_names, mut needs) = (Names::new("train"), 0);
    let journey = |(train, legs): &(Name, Node)| {
        train_names.declare(train, Some(()), shapes.problems);
        Journey::new(train.text.to_string(), table.legs(train, legs, &ids, &mut needs, &mut shapes), hold)
    };
    Some(Journeys {
        path: path.to_string_lossy().into_owned(),
        name: printable(&name).into_owned(),
        trains: listed.iter().map(journey).collect(),
        resources: resources.into_values().collect(),
        hold,
        sources: Arc::default(),
        notes: Vec::new(),
    })
}

/// For each name that a route uses, the resource that stands for it.
type Resources = FxHashMap<String, (ResourceId, String)>;

impl Table {
    fn written(node: &Node, shapes: &mut Shapes) -> Self {
        let (mut table, mut used) = (
            Self { rows: Vec::new(), names: Names::new("route"), tracks: Vec::new() },
            Names::new("resource"),
        );
        for (name, value) in shapes.entries(node, "what each route needs, by its name") {
            let [needs, from] = if matches!(value.value, Value::Map(_)) {
                shapes.fields(value, ["needs", "from"])
            } else {
                [Some(value), None]
            };
            let (needs, from) = (shapes.names(needs), shapes.name(from));
            for resource in needs.iter().chain(&from) {
                if !used.knows(&resource.text) {
                    used.declare(resource, Some(()), shapes.problems);
                }
            }
            table.names.declare(name, Some(table.rows.len()), shapes.problems);
            let text = |name: Name| name.text.into_string();
            table.rows.push(Row {
                name: name.text.to_string(),
                needs: needs.into_iter().map(text).collect(),
                from: from.map(text),
            });
        }
        table
    }

    fn of(scheme: &Scheme, problems: &mut Problems) -> Self {
        let (layout, mut names) = (&scheme.layout, Names::new("route"));
        let rows = scheme.routes.iter().enumerate().map(|(index, route)| {
            names.declare(&Name::new(&route.name, route.span), Some(index), problems);
            let needs = route
                .proved()
                .chain(route.sections.iter().copied())
                .map(|track| scheme.name(track).to_owned());
            Row {
                name: route.name.clone(),
                needs: needs.collect(),
                from: Some(scheme.name(layout.signals[route.signal].berth).into()),
            }
        });
        Self {
            rows: rows.collect(),
            names,
            tracks: layout.tracks.iter().map(|track| track.name.clone()).collect(),
        }
    }

    fn resources(&self, areas: Option<&Node>, shapes: &mut Shapes) -> Resources {
        let used = self.rows.iter().flat_map(|row| row.needs.iter().chain(&row.from));
        let mut standing: BTreeMap<&str, Option<String>> = used.map(|name| (name.as_str(), None)).collect();
        let mut area_names = Names::new("area");
        for (area, members) in shapes.entries(areas, "the tracks of each area, by its name") {
            let members = shapes.names(members);
            area_names.declare(area, Some(()), shapes.problems);
            let is_track = standing.contains_key(area.text.as_str())
                || self.tracks.iter().any(|track| *track == area.text);
            if members.is_empty() {
                shapes.problems.error(area.span, format!("area {} has no tracks", quoted(&area.text)));
            } else if is_track && members.iter().all(|member| member.text != area.text) {
                shapes.problems.error(
                    area.span,
                    format!("area {} is named after a track outside it", quoted(&area.text)),
                );
            }
            for member in members {
                match standing
                    .get_mut(member.text.as_str())
                    .map(|own| own.get_or_insert_with(|| area.text.to_string()))
                {
                    Some(own) if *own == area.text => {}
                    Some(own) => shapes.problems.error(
                        member.span,
                        format!("{} is in area {} too", quoted(&member.text), quoted(own)),
                    ),
                    None => {
                        let help = crate::base::source::did_you_mean(
                            &member.text,
                            standing.keys().copied().take(10_000),
                        );
                        shapes.problems.add(
                            Diagnostic::error(member.span, format!("no route uses {}", quoted(&member.text)))
                                .help(help),
                        );
                    }
                }
            }
        }
        let standing =
            standing.into_iter().map(|(name, area)| (name.to_owned(), area.unwrap_or_else(|| name.into())));
        let standing: Vec<(String, String)> = standing.collect();
        let in_order: Vec<&String> =
            BTreeSet::from_iter(standing.iter().map(|own| &own.1)).into_iter().collect();
        let id = |resource: &String| ResourceId::new(in_order.partition_point(|own| *own < resource));
        standing.iter().map(|(name, resource)| (name.clone(), (id(resource), resource.clone()))).collect()
    }

    fn legs(
        &self,
        train: &Name,
        node: &Node,
        ids: &Resources,
        needs: &mut usize,
        shapes: &mut Shapes,
    ) -> Vec<Vec<Reservation>> {
        let legs: Vec<Vec<Name>> = match &node.value {
            Value::List(items) => Vec::from_iter(items.iter().map(|item| {
                let is_one = matches!(&item.value, Value::Text { text, .. } if self.names.knows(text));
                let routes = if is_one { Vec::from_iter(shapes.name(item)) } else { shapes.names(item) };
                if routes.is_empty() {
                    shapes.problems.error(item.span, "this leg has no route");
                }
                routes
            })),
            _ => shapes.names(node).into_iter().map(|route| vec![route]).collect(),
        };
        if legs.is_empty() {
            shapes.problems.error(train.span, format!("train {} has no legs", quoted(&train.text)));
        }
        let mut before: Option<Reservation> = None;
        let mut reservation = |name: &Name| {
            let (earlier, row) = (before.take(), &self.rows[self.names.find(name, shapes.problems)?]);
            if std::mem::replace(needs, *needs + row.needs.len()) > MOST_NEEDS {
                return None;
            } else if *needs > MOST_NEEDS {
                shapes.problems.error(
                    name.span,
                    format!("the journeys are over the limit of {}", count(MOST_NEEDS, "need")),
                );
            }
            let from = row.from.as_ref().map(|from| &ids[from]);
            let own = Reservation {
                name: row.name.clone(),
                needs: row.needs.iter().map(|need| ids[need].0).collect(),
                from: from.map(|from| from.0),
            };
            if own.needs.is_empty() {
                shapes.problems.error(
                    name.span,
                    format!("route {} needs nothing, so there is nothing to reserve", quoted(&own.name)),
                );
            }
            if let Some((earlier, from)) =
                earlier.zip(from).filter(|(earlier, from)| !earlier.needs.contains(&from.0))
            {
                let [route, from, earlier] = [&own.name, &from.1, &earlier.name].map(|name| quoted(name));
                shapes.problems.error(
                    name.span,
                    format!("route {route} is from {from}, which {earlier} before it does not need"),
                );
            }
            Some(before.insert(own).clone())
        };
        legs.iter().map(|leg| leg.iter().filter_map(&mut reservation).collect()).collect()
    }
}
