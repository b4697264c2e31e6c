//! What an Excel number format does to a cell: it may hide the value, colour it, add to it or make a date of it.

use super::colour::Colour;

/// One of a format's parts between semicolons.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Section {
    /// Text that is shown before the value, and after it.
    pub before: String,
    pub after: String,
    pub shows_value: bool,
    pub colour: Option<Colour>,
    is_for_text: bool,
    pub is_date: bool,
}

impl Section {
    fn plain() -> Self {
        Self { shows_value: true, ..Self::default() }
    }

    fn add_literal(&mut self, text: impl IntoIterator<Item = char>) {
        if self.shows_value { self.after.extend(text) } else { self.before.extend(text) }
    }

    fn add_bracket(&mut self, word: &str, palette: &[u32]) {
        let numbered = word.strip_prefix("color").and_then(|number| number.trim().parse::<usize>().ok());
        let colour = match word {
            "cyan" => Some(Colour::Blue),
            "magenta" => Some(Colour::Purple),
            "black" => Some(Colour::Black),
            _ => Colour::WORDS.iter().find(|(name, _)| *name == word).map(|&(_, colour)| colour),
        };
        self.colour = colour
            .or(numbered.and_then(|number| Colour::indexed(number.saturating_add(7), palette)))
            .or(self.colour);
        self.is_date |= !word.is_empty() && word.chars().all(|letter| "hms".contains(letter));
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct NumberFormat(Vec<Section>);

impl NumberFormat {
    pub fn parse(code: &str, palette: &[u32]) -> Self {
        let (mut sections, mut section) = (Vec::new(), Section::default());
        let mut letters = code.chars();
        while let Some(letter) = letters.next() {
            match letter.to_ascii_lowercase() {
                ';' => sections.push(std::mem::take(&mut section)),
                '"' => section.add_literal(letters.by_ref().take_while(|&next| next != '"')),
                '\\' => section.add_literal(letters.next()),
                // The next letter only gives a width, or fills the cell.
                '_' | '*' => _ = letters.next(),
                '[' => {
                    let word: String = letters.by_ref().take_while(|&next| next != ']').collect();
                    section.add_bracket(&word.to_lowercase(), palette);
                }
                'g' if letters.as_str().get(..6).is_some_and(|rest| rest.eq_ignore_ascii_case("eneral")) => {
                    letters.nth(5);
                    section.shows_value = true;
                }
                '@' => (section.shows_value, section.is_for_text) = (true, true),
                '0' | '#' | '?' => section.shows_value = true,
                'd' | 'm' | 'y' | 'h' | 's' => section.is_date = true,
                ' ' => section.add_literal([' ']),
                _ => {}
            }
        }
        sections.push(section);
        Self(if code.is_empty() { Vec::new() } else { sections })
    }

    pub fn for_text(&self) -> Section {
        let section = self.0.get(3).or(self.0.last().filter(|last| last.is_for_text));
        section.cloned().unwrap_or_else(Section::plain)
    }

    pub fn for_number(&self, number: f64) -> Section {
        let index = if number == 0.0 { 2 } else { usize::from(number < 0.0) };
        let section = self.0.get(index).filter(|section| !section.is_for_text).or(self.0.first());
        section.cloned().unwrap_or_else(Section::plain)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(code: &str) -> NumberFormat {
        NumberFormat::parse(code, &[])
    }

    #[test]
    fn only_a_section_for_text_can_hide_text() {
        for code in [";;;", "0;0;0;", r#"0;0;0;"-""#] {
            assert!(!parse(code).for_text().shows_value, "{code}");
        }
        for code in ["General", ";;", "@", "0.00", r#"_(* #,##0_);_(* \(#,##0\);_(* "-"_);_(@_)"#] {
            assert!(parse(code).for_text().shows_value, "{code}");
        }
        assert!(!parse(";;").for_number(101.0).shows_value && !parse("0;0;").for_number(0.0).shows_value);
    }

    #[test]
    fn a_letter_that_is_escaped_quoted_or_in_brackets_makes_no_date() {
        for code in [r"0\ \s", r#"0" mins""#, "[Red]0", "0_s", "[$-409]General"] {
            assert!(!parse(code).for_number(1.0).is_date, "{code}");
        }
        assert!(["d-mmm", "[ss]", r"mm\:ss"].iter().all(|code| parse(code).for_number(1.0).is_date));
        assert_eq!(parse(r"0\ \s").for_number(1.0).after, " s");
        assert_eq!(parse("[Color10]@").for_text().colour, Some(Colour::Green));
    }
}
