//! A JSON Schema of the newest scheme format, from the tables that the reader goes by.

use serde_json::{Map, Value, json};

use crate::meaning::read::yaml::keys::{Form, Key, SCHEME};
use crate::railway::scheme::FORMAT;

/// A JSON Schema (draft 7) for scheme files, so that an editor can complete and check one.
///
/// It knows the keys and their shapes. Whether the names fit together is for the reader to say.
pub fn schema() -> String {
    let mut schema = keys(&SCHEME);
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!("ixlcheck scheme");
    schema["required"] = json!(["format"]);
    schema["anyOf"] = json!([{"required": ["lines"]}, {"required": ["layout"]}]);
    schema["type"] = json!("object");
    format!("{schema:#}\n")
}

fn keys(keys: &[Key]) -> Value {
    let mut properties = Map::new();
    for key in keys {
        let mut value = form(key.holds);
        let since = if key.format > 1 { format!(" From format {} on.", key.format) } else { String::new() };
        value["description"] = json!(format!("{}{since}", key.about));
        properties.insert(key.name.to_owned(), value);
    }
    json!({"type": ["object", "null"], "properties": properties, "additionalProperties": false})
}

/// Any value may be left blank. A name such as `21` or `N` is a number or a flag to another YAML reader.
fn form(holds: Form) -> Value {
    let name = ["string", "number", "boolean", "null"];
    match holds {
        Form::Format => json!({"enum": Vec::from_iter(1..=FORMAT)}),
        Form::Name => json!({"type": name}),
        Form::Names => json!({"anyOf": [{"type": name}, {"type": "array", "items": {"type": name}}]}),
        Form::Flag => json!({"type": ["boolean", "null"]}),
        Form::Words(words) => json!({"enum": words}),
        Form::Keys(inner) => keys(inner),
        Form::ListOf(item) => json!({"type": ["array", "null"], "items": form(*item)}),
        Form::ByName(value) => json!({"type": ["object", "null"], "additionalProperties": form(*value)}),
        Form::AnyOf(forms) => json!({"anyOf": Vec::from_iter(forms.iter().copied().map(form))}),
        Form::Open => json!({"type": ["object", "null"]}),
    }
}
