//! An outline written out as a scheme file, so that a mixture of two schemes goes through the reader.

use serde_json::{Value, json};

use super::outline::{Clause, Outline, Shape, Topic};
use super::rows::{AUTOMATIC, TIMED};
use crate::railway::scheme::Column;

fn push(list: &mut Value, item: Value) {
    match list.as_array_mut() {
        Some(items) => items.push(item),
        None => *list = json!([item]),
    }
}

/// The text of a scheme file that says these clauses. What names a row or a lock that is not there is left out.
pub(super) fn document(outline: &Outline, format: u8) -> String {
    let has = |route: &str, topic, item: &str| {
        outline.contains_key(&Clause { route: Some(route.into()), topic, item: item.into() })
    };
    let mut file = json!({"format": format});
    for (Clause { route, topic, item }, said) in outline {
        let value = said.value.clone();
        let Some(route) = route else {
            match *topic {
                Topic::Plan(key, Shape::Member) => push(&mut file[key], value),
                Topic::Plan(key, Shape::Named) => file[key][item] = value,
                Topic::Plan(key, Shape::Post) => file[key]["signals"][item] = value,
                Topic::Plan(key, Shape::Whole) => file[key] = value,
                _ => {}
            }
            continue;
        };
        if !has(route, Topic::Row, route) || said.derived {
            continue;
        }
        let row = &mut file["control_table"][route];
        match *topic {
            Topic::Row if format > 1 && value != AUTOMATIC => row["approach"] = json!([]),
            Topic::Lock => push(&mut row[value.as_str().unwrap_or_default()], json!(item)),
            Topic::Cell(Column::Approach) if format < 2 || item == TIMED => {}
            Topic::Cell(Column::Conflicts) if !has(item, Topic::Row, item) => {}
            // From format 3 on, it says which shunt signals are run past.
            Topic::Cell(Column::To) if format < 3 => {}
            Topic::Cell(column) if value.is_null() => push(&mut row[column.name()], json!(item)),
            Topic::Cell(column) => row[column.name()] = value,
            Topic::Release
                if has(route, Topic::Lock, item)
                    || has(route, Topic::Cell(Column::Crossings), item)
                    || has(route, Topic::Cell(Column::Stop), item) =>
            {
                file["release_tables"][item][route] = value
            }
            _ => {}
        }
    }
    file.to_string()
}
