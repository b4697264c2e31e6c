//! What becomes of each name in railML. The table is `vocabulary.txt`.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Treatment {
    Holds,
    Read,
    Harmless,
    /// With the reason.
    Unread(&'static str),
}

/// An element, and a child, `@attribute` or `@attribute=value` of it. Both are in lower case.
type Key = (String, String);

static TABLE: LazyLock<FxHashMap<Key, Treatment>> = LazyLock::new(|| rows().into_iter().collect());

fn rows() -> Vec<(Key, Treatment)> {
    let (mut rows, mut owners) = (Vec::new(), "");
    for line in
        include_str!("vocabulary.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        if !line.starts_with(' ') {
            owners = line;
            continue;
        }
        let (heading, items) = line.trim().rsplit_once(": ").expect("a test reads the whole table");
        let treatment = match heading.trim_end_matches(')').split_once(" (") {
            None if heading == "holds" => Treatment::Holds,
            None if heading == "read" => Treatment::Read,
            Some(("harmless", _reason)) => Treatment::Harmless,
            Some(("unread", reason)) => Treatment::Unread(reason),
            _ => unreachable!("a test reads the whole table"),
        };
        for item in items.split(' ').flat_map(each_value) {
            rows.extend(
                owners.split(' ').map(|owner| ((owner.to_lowercase(), item.to_lowercase()), treatment)),
            );
        }
    }
    rows
}

/// `@a=x|y` stands for `@a=x` and `@a=y`.
fn each_value(item: &str) -> Vec<String> {
    match item.split_once('=') {
        Some((attribute, values)) => values.split('|').map(|value| format!("{attribute}={value}")).collect(),
        None => vec![item.to_owned()],
    }
}

fn look_up(owner: &str, item: &str) -> Option<Treatment> {
    let of = |owner: &str| TABLE.get(&(owner.to_lowercase(), item.to_lowercase())).copied();
    of(owner).or_else(|| of("*"))
}

pub(super) fn of_element(parent: &str, name: &str) -> Option<Treatment> {
    look_up(parent, name)
}

/// A row for the value comes before one for the attribute.
pub(super) fn of_attribute(element: &str, name: &str, value: &str) -> Option<Treatment> {
    let alias = match value {
        "0" => "false",
        "1" => "true",
        _ if super::reading::milliseconds(value) == Some(0) => "0",
        _ => value,
    };
    let items = [format!("@{name}={value}"), format!("@{name}={alias}"), format!("@{name}")];
    items.iter().find_map(|item| look_up(element, item))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_has_two_treatments() {
        assert_eq!(rows().len(), TABLE.len());
    }

    #[test]
    fn a_value_outranks_its_attribute_however_it_is_written() {
        assert_eq!(of_attribute("route", "signalClosureDelay", "P0DT0.0S"), Some(Treatment::Harmless));
        assert!(matches!(of_attribute("route", "signalClosureDelay", "PT2S"), Some(Treatment::Unread(_))));
        assert!(matches!(
            of_attribute("switchIL", "numberOfBladeSwitchActuators", "0"),
            Some(Treatment::Unread(_))
        ));
        assert_eq!(of_attribute("route", "delay", "PT2S"), None);
    }
}
