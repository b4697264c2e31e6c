//! The fonts, fills and number formats of an XLSX file.

use quick_xml::events::BytesStart;
use rustc_hash::FxHashMap;

use super::parts::{Part, is_true, number, value, walk};
use crate::meaning::read::sheet::colour::{Colour, rgb};
use crate::meaning::read::sheet::contents::Font;
use crate::meaning::read::sheet::number_format::NumberFormat;

/// In the order in which colours number them, which is not that of the theme's own file.
const THEME: [&str; 12] = [
    "lt1", "dk1", "lt2", "dk2", "accent1", "accent2", "accent3", "accent4", "accent5", "accent6", "hlink",
    "folHlink",
];

#[derive(Clone, Default)]
pub(super) struct CellStyle {
    pub font: Font,
    pub fill: Option<Colour>,
    pub number_format: NumberFormat,
}

#[derive(Default)]
pub(super) struct Styles {
    pub cells: Vec<CellStyle>,
    /// For each style that a conditional format can give, whether it may change what the text seems to say.
    pub rules: Vec<bool>,
    theme: [Option<u32>; THEME.len()],
    palette: Vec<u32>,
}

impl Styles {
    pub fn read(styles: &str, theme: &str) -> Result<Self, String> {
        let mut this = Self::default();
        this.read_theme(theme)?;
        let mut palette = Vec::new();
        walk(styles, |part| {
            if let Part::Open("rgbColor", tag) = part {
                palette.push(value(tag, "rgb").as_deref().and_then(rgb).unwrap_or(0));
            }
        })?;
        this.palette = palette.into_iter().skip(8).collect();

        let (mut fonts, mut fills, mut codes) = (Vec::new(), Vec::new(), FxHashMap::default());
        let (mut list, mut rule, mut is_filled) = (String::new(), Rule::default(), false);
        let mut is_hatched = false;
        walk(styles, |part| match (part, list.as_str()) {
            (Part::Open(name @ ("numFmts" | "fonts" | "fills" | "cellXfs" | "dxfs"), _), _) => {
                list = name.to_owned()
            }
            (Part::Close("numFmts" | "fonts" | "fills" | "cellXfs" | "dxfs"), _) => list.clear(),
            (Part::Open("numFmt", tag), "numFmts") => {
                codes.extend(number(tag, "numFmtId").zip(value(tag, "formatCode")))
            }
            (Part::Open("font", _), "fonts") => fonts.push(Font::default()),
            (Part::Open(name, tag), "fonts") if let Some(font) = fonts.last_mut() => {
                this.change_font(font, name, tag)
            }
            (Part::Open("fill", _), "fills") => fills.push(None),
            (Part::Open("patternFill", tag), "fills") => {
                is_filled = value(tag, "patternType").is_some_and(|kind| kind != "none");
                is_hatched = is_filled && value(tag, "patternType").is_some_and(|kind| kind != "solid");
            }
            (Part::Open("fgColor", tag), "fills") if is_filled && let Some(fill) = fills.last_mut() => {
                *fill = this.colour(tag)
            }
            // A hatch or a gradient shows more than one colour. The first that could be a mark counts.
            (Part::Open(name @ ("bgColor" | "color"), tag), "fills")
                if (name == "color" || is_hatched)
                    && let Some(fill @ (None | Some(Colour::Black | Colour::Grey | Colour::White))) =
                        fills.last_mut() =>
            {
                *fill = this.colour(tag).or(*fill)
            }
            (Part::Open("xf", tag), "cellXfs") => {
                let index = |name| number(tag, name).unwrap_or(0);
                let code = codes.get(&index("numFmtId")).map_or("", String::as_str);
                this.cells.push(CellStyle {
                    font: Font {
                        raised: false,
                        ..fonts.get(index("fontId") as usize).copied().unwrap_or_default()
                    },
                    fill: fills.get(index("fillId") as usize).copied().flatten(),
                    number_format: NumberFormat::parse(code, &this.palette),
                });
            }
            (Part::Close("dxf"), "dxfs") => this.rules.push(std::mem::take(&mut rule).marks_text),
            (part, "dxfs") => rule.take(&part, &this),
            _ => {}
        })?;
        Ok(this)
    }

    fn read_theme(&mut self, theme: &str) -> Result<(), String> {
        let mut slot = None;
        walk(theme, |part| match part {
            Part::Open("srgbClr" | "sysClr", tag) if let Some(slot) = slot.take() => {
                let colour: &mut Option<u32> = &mut self.theme[slot];
                *colour = colour.or(value(tag, "lastClr").or(value(tag, "val")).as_deref().and_then(rgb));
            }
            Part::Open(name, _) => slot = THEME.iter().position(|known| *known == name),
            _ => {}
        })
    }

    /// None for the system's own.
    fn colour(&self, tag: &BytesStart) -> Option<Colour> {
        if let Some(index) = number(tag, "indexed") {
            return Colour::indexed(index as usize, &self.palette);
        }
        let themed = number(tag, "theme").map(|index| {
            // With no theme to look in, any but the text's own is at least not black.
            let unknown = if index == 1 { 0 } else { 0xff_ffff };
            self.theme.get(index as usize).copied().flatten().unwrap_or(unknown)
        });
        let tint = value(tag, "tint").and_then(|tint| tint.parse().ok()).unwrap_or(0.0);
        themed.or(value(tag, "rgb").as_deref().and_then(rgb)).map(|rgb| Colour::of(rgb, tint))
    }

    pub fn change_font(&self, font: &mut Font, name: &str, tag: &BytesStart) {
        match name {
            "strike" => font.struck = value(tag, "val").is_none_or(|struck| is_true(&struck)),
            "vertAlign" => font.raised = value(tag, "val").as_deref() == Some("superscript"),
            "color" => font.colour = self.colour(tag).unwrap_or_default(),
            _ => {}
        }
    }
}

/// Reads the style that a conditional format gives.
#[derive(Default)]
pub(super) struct Rule {
    pub marks_text: bool,
    in_font: bool,
}

impl Rule {
    pub fn take(&mut self, part: &Part, styles: &Styles) {
        match part {
            Part::Open("font", _) => self.in_font = true,
            Part::Close("font") => self.in_font = false,
            Part::Open("numFmt", tag) => {
                let format =
                    NumberFormat::parse(&value(tag, "formatCode").unwrap_or_default(), &styles.palette);
                let sections = [format.for_text(), format.for_number(1.0)];
                self.marks_text |=
                    sections.iter().any(|section| !section.shows_value || section.colour.is_some());
            }
            Part::Open(name, tag) if self.in_font => {
                let mut font = Font::default();
                styles.change_font(&mut font, name, tag);
                self.marks_text |= font.struck || font.colour != Colour::Black;
            }
            _ => {}
        }
    }
}
