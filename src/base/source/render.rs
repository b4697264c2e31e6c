//! Draws a message under the line that it is about.

use ariadne::{Color, Config, Fmt, Label, Report, ReportKind, Source};

use super::{Diagnostic, Severity, Sources, Span, is_unprintable, printable};

/// Bytes of a long line that are kept on each side of the place.
const CONTEXT: usize = 70;

impl Sources {
    pub fn render(&self, diagnostic: &Diagnostic, colour: bool) -> String {
        self.render_as(&diagnostic.severity.to_string(), diagnostic, colour)
    }

    pub fn render_as(&self, heading: &str, diagnostic: &Diagnostic, colour: bool) -> String {
        let message = printable(&diagnostic.message);
        let help = diagnostic.help.as_deref().map(printable);
        let Some(span) = diagnostic.span else {
            let help = help.map(|help| format!("  help: {help}\n")).unwrap_or_default();
            return format!("{heading}: {message}\n{help}");
        };
        let tint = if diagnostic.severity == Severity::Error { Color::Red } else { Color::Yellow };
        let (line, marked) = self.excerpt(span);
        let location = self.locate(span);
        let stand_in = format!("\0:1:{}", marked.start + 1);
        let place = ("\0", marked);
        let label = Label::new(place.clone()).with_color(tint).with_message(help.unwrap_or("here".into()));
        let mut drawn = Vec::new();
        let written = Report::build(ReportKind::Error, place)
            .with_config(Config::new().with_color(colour))
            .with_label(label)
            .finish()
            .write(("\0", Source::from(line)), &mut drawn);
        let drawn = String::from_utf8_lossy(&drawn);
        let mut out = format!("{}: {message}\n", heading.fg(colour.then_some(tint)));
        if written.is_err() || !drawn.contains(&stand_in) {
            return out + &format!("  at {location}\n");
        }
        // ariadne is shown one cut line, since it indexes a whole source for each message. It knows no cells, and
        // its `with_display_line_offset` leaves the margin as it was, so the real place goes in afterwards.
        let number = location.line.to_string();
        for (index, row) in drawn.lines().skip(1).enumerate() {
            let padding = if row.contains("──╯") && index > 2 { "─" } else { " " }.repeat(number.len() - 1);
            let row = match index {
                0 => padding + &row.replacen(&stand_in, &location.to_string(), 1),
                2 => row.replacen("1 │", &format!("{number} │"), 1),
                _ => padding + row,
            };
            out.extend([row.trim_end(), "\n"]);
        }
        out
    }

    /// The span's first line, cut to a readable length, and the span's characters in it.
    fn excerpt(&self, span: Span) -> (String, std::ops::Range<usize>) {
        let text = self.text(span.source);
        let (_, line_start) = self.line(span);
        let start = text.floor_char_boundary(span.start as usize);
        let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
        let end =
            text.floor_char_boundary((span.end as usize).clamp(start, line_end.min(start + 2 * CONTEXT)));
        let from = text.floor_char_boundary(start.saturating_sub(CONTEXT).max(line_start));
        let to = text.floor_char_boundary((end + CONTEXT).min(line_end));
        let shown = |c: char| match c {
            '\t' => ' ',
            c if is_unprintable(c) => '\u{fffd}',
            c => c,
        };
        let lead = if from > line_start { "…" } else { "" };
        let tail = if to < line_end { "…" } else { " " };
        let first = lead.chars().count() + text[from..start].chars().count();
        let line = lead.chars().chain(text[from..to].chars().map(shown)).chain(tail.chars()).collect();
        (line, first..first + text[start..end].chars().count().max(1))
    }
}
