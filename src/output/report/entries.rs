//! Single entries of the tables, in words and in JSON.

use serde_json::{Value, json};

use crate::railway::scheme::{Entry, Held, Item, Scheme};

impl Entry {
    /// Within its own row: "clear AC", or "release P101 on AD occupied".
    pub(super) fn label(self, scheme: &Scheme) -> String {
        let (column, name) = (self.column(scheme).name(), self.name(scheme));
        match self.item {
            Item::Trigger(Held::Point(_) | Held::Crossing(_) | Held::Stop(_), trigger) => {
                format!("{column} {name} on {}", trigger.text(scheme))
            }
            Item::Trigger(_, trigger) => format!("{column} on {}", trigger.text(scheme)),
            _ => format!("{column} {name}"),
        }
    }

    /// "3A's `clear AC`".
    pub(super) fn mention(self, scheme: &Scheme) -> String {
        format!("{}'s `{}`", scheme.name(self.route), self.label(scheme))
    }

    pub(super) fn json(self, scheme: &Scheme) -> Value {
        let mut object = json!({"route": scheme.name(self.route), "column": self.column(scheme).name(), "item": self.name(scheme)});
        if let Item::Trigger(_, trigger) = self.item {
            object["trigger"] = json!(trigger.text(scheme));
        }
        object
    }
}
