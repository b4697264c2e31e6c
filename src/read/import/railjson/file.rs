//! The parts of OSRD's RailJSON that bear on an interlocking. Values stay raw, which keeps their places.

use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

pub(super) type Raw<'a> = &'a RawValue;

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
pub(super) struct File<'a> {
    pub version: Option<Raw<'a>>,
    pub track_sections: Option<Vec<Section<'a>>>,
    #[serde(alias = "track_nodes")]
    pub switches: Option<Vec<Switch<'a>>>,
    #[serde(alias = "switch_types", alias = "extended_track_node_types")]
    pub extended_switch_types: Option<Vec<SwitchType<'a>>>,
    pub detectors: Option<Vec<Placed<'a>>>,
    pub buffer_stops: Option<Vec<Placed<'a>>>,
    pub signals: Option<Vec<Placed<'a>>>,
    pub routes: Option<Vec<Route<'a>>>,
}

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
pub(super) struct Section<'a> {
    pub id: Raw<'a>,
    pub length: Raw<'a>,
}

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
pub(super) struct Switch<'a> {
    pub id: Raw<'a>,
    #[serde(alias = "track_node_type")]
    pub switch_type: Raw<'a>,
    pub ports: Entries<'a, Port<'a>>,
}

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
pub(super) struct Port<'a> {
    pub endpoint: Raw<'a>,
    pub track: Raw<'a>,
}

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
pub(super) struct SwitchType<'a> {
    pub id: Raw<'a>,
    pub groups: Entries<'a, Vec<Connection>>,
}

#[derive(Deserialize)]
pub(super) struct Connection {
    pub src: String,
    pub dst: String,
}

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
pub(super) struct Placed<'a> {
    pub id: Raw<'a>,
    pub track: Raw<'a>,
    pub position: Raw<'a>,
    pub direction: Option<Raw<'a>>,
}

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
pub(super) struct Route<'a> {
    pub id: Raw<'a>,
    pub entry_point: Waypoint<'a>,
    pub entry_point_direction: Raw<'a>,
    pub exit_point: Waypoint<'a>,
    pub release_detectors: Option<Vec<Raw<'a>>>,
    #[serde(alias = "track_nodes_directions")]
    pub switches_directions: Option<Entries<'a, Raw<'a>>>,
}

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
pub(super) struct Waypoint<'a> {
    #[serde(rename = "type")]
    pub kind: Raw<'a>,
    pub id: Raw<'a>,
}

/// An object's entries in order, repeats included: a map would keep only the last of them.
pub(super) struct Entries<'a, V>(pub Vec<(Raw<'a>, V)>);

impl<'de: 'a, 'a, V: Deserialize<'de>> Deserialize<'de> for Entries<'a, V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de: 'a, 'a, V: Deserialize<'de>> Visitor<'de> for Entries<'a, V> {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}
