//! Reports each element and attribute that nothing has read, unless the vocabulary has it as harmless.

use roxmltree::Node;

use super::reading::Reading;
use super::vocabulary::{self, Treatment};
use crate::base::source::{Concern, quoted};

fn because(treatment: Option<Treatment>) -> String {
    match treatment {
        Some(Treatment::Unread(reason)) => format!(": {reason}"),
        _ => String::new(),
    }
}

impl<'a> Reading<'a, '_> {
    pub(super) fn report_leftovers(&mut self, node: Node<'a, 'a>) {
        let kind = node.tag_name().name();
        if let Some(parent) = node.parent_element().filter(|_| !self.is_taken(node.range().start)) {
            match vocabulary::of_element(parent.tag_name().name(), kind) {
                Some(Treatment::Holds) => {}
                Some(Treatment::Harmless) => return,
                treatment => {
                    let message = format!("{} is not read{}", quoted(kind), because(treatment));
                    return self.problems.unread(kind, self.span(node), message);
                }
            }
        }
        if node.tag_name().namespace() != self.root.tag_name().namespace() {
            let message =
                format!("this {} is in another namespace, and is read as railML's own", quoted(kind));
            self.problems.caution(Concern::Doubtful, kind, self.span(node), message);
        }
        for attribute in node.attributes() {
            if self.is_taken(attribute.range().start) {
                continue;
            }
            let (name, value) = (attribute.name(), attribute.value().trim());
            let treatment = vocabulary::of_attribute(kind, name, value);
            if treatment != Some(Treatment::Harmless) {
                let said = quoted(&format!("{name}=\"{value}\""));
                let message = format!("{said} on {} is not read{}", quoted(kind), because(treatment));
                self.problems.unread(&format!("{kind}@{name}"), self.span(node), message);
            }
        }
        node.children().filter(Node::is_element).for_each(|child| self.report_leftovers(child));
    }
}
