//! OpenDocument spreadsheets. calamine gives no merged cells or formatting for these, and expands every repeat.

use std::ops::Range;

use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::colour::{Colour, rgb};
use super::contents::{Content, Font, Sheet, Spoilt, Tally};
use crate::base::source::limits::NESTING;
use crate::meaning::read::xml::{self, Element};

fn number(node: Node, attribute: &str) -> u32 {
    node.value(attribute).and_then(|text| text.parse().ok()).unwrap_or(1).max(1)
}

fn is_hidden(line: Node) -> bool {
    line.value("visibility").is_some_and(|visibility| visibility != "visible")
        || line.ancestors().any(|group| group.says("display", "false"))
}

struct Styles<'a>(FxHashMap<&'a str, Node<'a, 'a>>);

impl Styles<'_> {
    /// A style, and those that it inherits from.
    fn chain(&self, name: Option<&str>) -> impl Iterator<Item = Node<'_, '_>> {
        let style = |name: Option<&str>| self.0.get(name?).copied();
        std::iter::successors(style(name), move |own| style(own.value("parent-style-name"))).take(NESTING)
    }

    fn property(&self, name: Option<&str>, property: &str) -> Option<&str> {
        self.chain(name).flat_map(|style| style.children()).find_map(|properties| properties.value(property))
    }

    fn font(&self, name: Option<&str>, around: Font) -> Font {
        let line =
            self.property(name, "text-line-through-style").or(self.property(name, "text-line-through-type"));
        let raised = self
            .property(name, "text-position")
            .map(|position| !position.starts_with(['0', '-']) && !position.starts_with("sub"));
        Font {
            struck: line.map_or(around.struck, |line| line != "none"),
            raised: raised.unwrap_or(around.raised),
            colour: self.ink(name).unwrap_or(around.colour),
        }
    }

    /// The nearest style that says anything of the text's colour decides. Its number format comes first.
    fn ink(&self, name: Option<&str>) -> Option<Colour> {
        let format = self.chain(name).find_map(|style| style.value("data-style-name"));
        let styles = self.chain(format).take(1).chain(self.chain(name));
        styles.flat_map(|style| style.elements("text-properties")).find_map(|text| {
            let own = text.value("color").and_then(rgb).map(|rgb| Colour::of(rgb, 0.0));
            if text.says("use-window-font-color", "true") { Some(Colour::Black) } else { own }
        })
    }

    fn fill(&self, name: Option<&str>) -> Option<Colour> {
        self.property(name, "background-color").and_then(rgb).map(|rgb| Colour::of(rgb, 0.0))
    }

    /// Whether a style that a conditional format gives changes what the text seems to say.
    fn marks_text(&self, name: &str) -> bool {
        let font = self.font(Some(name), Font::default());
        font.struck
            || font.colour != self.ink(Some("Default")).unwrap_or_default()
            || self.chain(Some(name)).take(1).any(|style| style.value("data-style-name").is_some())
    }

    /// Plain ODF keeps a conditional format in the cell's style.
    fn has_marking_rule(&self, name: &str) -> bool {
        let rules = self.chain(Some(name)).flat_map(|style| style.elements("map"));
        rules.filter_map(|rule| rule.value("apply-style-name")).any(|style| self.marks_text(style))
    }

    fn add_text(&self, node: Node, font: Font, content: &mut Content) {
        for part in node.children() {
            match part.tag_name().name() {
                _ if part.is_text() => content.push(part.text().unwrap_or(""), font),
                "s" | "tab" | "line-break" => content.push(" ", font),
                _ => self.add_text(part, self.font(part.value("style-name"), font), content),
            }
        }
    }

    /// The text as it is shown, or else the stored value.
    fn content(&self, cell: Node, style: Option<&str>) -> Content {
        let font = Font { raised: false, ..self.font(style, Font::default()) };
        let mut shown = Content::default();
        for paragraph in cell.elements("p") {
            self.add_text(paragraph, self.font(paragraph.value("style-name"), font), &mut shown);
            shown.push(" ", Font::default());
        }
        let stored = ["string-value", "boolean-value", "value"].into_iter().find_map(|name| cell.value(name));
        let typed =
            |wanted: &str| cell.attributes().any(|own| own.name() == "value-type" && own.value() == wanted);
        match (stored, cell.value("formula")) {
            _ if typed("error") => Content::spoilt(Spoilt::ErrorValue, "error", font),
            _ if typed("date") || typed("time") => Content::spoilt(
                Spoilt::Date,
                cell.value("date-value").or(cell.value("time-value")).unwrap_or("date"),
                font,
            ),
            _ if !shown.is_blank() => shown,
            (Some(stored), _) => {
                let mut content = Content::new(stored, font);
                // A program that writes only values leaves the text out altogether.
                content.is_hidden = self.chain(style).any(|style| style.value("data-style-name").is_some())
                    && cell.elements("p").next().is_some();
                content
            }
            (None, Some(formula)) if cell.elements("p").next().is_none() => {
                Content::spoilt(Spoilt::Uncalculated, formula.trim_start_matches("of:"), font)
            }
            _ => shown,
        }
    }
}

pub(super) fn read(content: &str, styles: &str) -> Result<Vec<Sheet>, String> {
    let parse = |text| xml::parse(text, crate::base::source::limits::NODES).map_err(|(_, why)| why);
    let (document, common) =
        (parse(content)?, Some(styles).filter(|text| !text.is_empty()).map(parse).transpose()?);
    let styles = common.iter().chain([&document]).flat_map(|part| part.root().descendants());
    let styles =
        styles.filter(|node| ["style", "text-style", "number-style"].iter().any(|kind| node.is(kind)));
    // LibreOffice refers to a style by either of its names.
    let styles =
        styles.flat_map(|style| ["display-name", "name"].map(|name| Some((style.value(name)?, style))));
    let (styles, mut tally) = (Styles(styles.flatten().collect()), Tally::default());
    let tables = document.root().all("spreadsheet").flat_map(|book| book.elements("table"));
    tables.map(|table| sheet(table, &styles, &mut tally)).collect()
}

/// Each of a run of rows, columns or cells, with the numbers that it is repeated over.
fn numbered<'a>(
    nodes: impl Iterator<Item = Node<'a, 'a>>,
    repeats: &str,
) -> impl Iterator<Item = (Node<'a, 'a>, Range<u32>)> {
    nodes.scan(0_u32, move |next, node| {
        let first = std::mem::replace(next, next.saturating_add(number(node, repeats)));
        Some((node, first..*next))
    })
}

fn sheet(table: Node, styles: &Styles, tally: &mut Tally) -> Result<Sheet, String> {
    let mut sheet = Sheet::named(table.value("name").unwrap_or(""));
    sheet.hidden = styles.property(table.value("style-name"), "display") == Some("false");
    sheet.has_rules = table.descendants().any(|node| {
        let mut rules = styles.chain(node.value("style-name")).flat_map(|style| style.elements("map"));
        node.value("apply-style-name").is_some() || rules.next().is_some()
    });
    sheet.strikes_by_rule = table.descendants().any(|node| {
        let mut own =
            ["style-name", "default-cell-style-name"].into_iter().filter_map(|name| node.value(name));
        node.value("apply-style-name").is_some_and(|style| styles.marks_text(style))
            || own.any(|style| styles.has_marking_rule(style))
    });
    let all_columns: Vec<_> = numbered(table.all("table-column"), "number-columns-repeated").collect();
    sheet.hidden_columns = all_columns
        .iter()
        .filter(|(column, _)| is_hidden(*column))
        .map(|(_, numbers)| numbers.clone())
        .collect();
    for (line, rows) in numbered(table.all("table-row"), "number-rows-repeated") {
        sheet.hidden_rows.extend(is_hidden(line).then(|| rows.clone()));
        let cells = line.children().filter(|cell| cell.is("table-cell") || cell.is("covered-table-cell"));
        for (cell, columns) in numbered(cells, "number-columns-repeated") {
            for comment in cell.elements("annotation") {
                let text = comment
                    .elements("p")
                    .flat_map(|text| text.descendants())
                    .filter(Node::is_text)
                    .filter_map(|text| text.text());
                sheet.comments.push((rows.start, columns.start, text.collect::<Vec<_>>().join(" ")));
            }
            let (down, across) =
                (number(cell, "number-rows-spanned") - 1, number(cell, "number-columns-spanned") - 1);
            if styles.content(cell, None).is_blank() && down == 0 && across == 0 {
                continue;
            }
            for (row, column) in rows.clone().flat_map(|row| columns.clone().map(move |column| (row, column)))
            {
                let of_column =
                    all_columns.get(all_columns.partition_point(|(_, numbers)| numbers.end <= column));
                let default = [Some(line), of_column.map(|own| own.0)]
                    .into_iter()
                    .flatten()
                    .find_map(|own| own.value("default-cell-style-name"));
                let style = cell.value("style-name").or(default);
                let mut content = styles.content(cell, style);
                content.fill = styles.fill(style);
                sheet.put(row, column, &content, tally)?;
                if down > 0 || across > 0 {
                    tally.add(0)?;
                    sheet
                        .merges
                        .push((row..=row.saturating_add(down), column..=column.saturating_add(across)));
                }
            }
        }
    }
    Ok(sheet)
}
