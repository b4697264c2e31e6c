//! The colours by which offices mark new and removed work.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Colour {
    #[default]
    Black,
    Grey,
    White,
    Red,
    Orange,
    Yellow,
    Green,
    Blue,
    Purple,
}

/// What a scheme says that a colour means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Marking {
    Removed,
    Added,
    Unchanged,
}

impl Marking {
    pub const WORDS: [(&'static str, Self); 3] =
        [("removed", Self::Removed), ("added", Self::Added), ("unchanged", Self::Unchanged)];
}

/// The colours that a sheet's reference explains.
#[derive(Clone, Debug, Default)]
pub(crate) struct Legend(pub Vec<(Colour, Marking)>);

impl Legend {
    pub fn of(&self, colour: Colour) -> Option<Marking> {
        self.0.iter().find(|(known, _)| *known == colour).map(|&(_, marking)| marking)
    }
}

/// Excel's colours 8 to 63, unless a workbook has its own. Colours 0 to 7 repeat the first eight.
const PALETTE: [u32; 56] = [
    0x000000, 0xffffff, 0xff0000, 0x00ff00, 0x0000ff, 0xffff00, 0xff00ff, 0x00ffff, 0x800000, 0x008000,
    0x000080, 0x808000, 0x800080, 0x008080, 0xc0c0c0, 0x808080, 0x9999ff, 0x993366, 0xffffcc, 0xccffff,
    0x660066, 0xff8080, 0x0066cc, 0xccccff, 0x000080, 0xff00ff, 0xffff00, 0x00ffff, 0x800080, 0x800000,
    0x008080, 0x0000ff, 0x00ccff, 0xccffff, 0xccffcc, 0xffff99, 0x99ccff, 0xff99cc, 0xcc99ff, 0xffcc99,
    0x3366ff, 0x33cccc, 0x99cc00, 0xffcc00, 0xff9900, 0xff6600, 0x666699, 0x969696, 0x003366, 0x339966,
    0x003300, 0x333300, 0x993300, 0x993366, 0x333399, 0x333333,
];

impl Colour {
    /// Those that can mark something, each with its name.
    pub const WORDS: [(&'static str, Self); 8] = [
        ("red", Self::Red),
        ("orange", Self::Orange),
        ("yellow", Self::Yellow),
        ("green", Self::Green),
        ("blue", Self::Blue),
        ("purple", Self::Purple),
        ("grey", Self::Grey),
        ("white", Self::White),
    ];

    pub(super) fn word(self) -> &'static str {
        Self::WORDS.iter().find(|(_, colour)| *colour == self).map_or("black", |(word, _)| word)
    }

    /// What a person would call `0xRRGGBB`. A `tint` from -1 to 1 darkens or lightens it first.
    pub(super) fn of(rgb: u32, tint: f64) -> Self {
        let [_, red, green, blue] = rgb.to_be_bytes().map(|part| {
            let part = f64::from(part);
            if tint < 0.0 { part * (1.0 + tint) } else { part + (255.0 - part) * tint }
        });
        let (most, least) = (red.max(green).max(blue), red.min(green).min(blue));
        if most < 48.0 || most - least < 16.0 {
            return match most {
                ..80.0 => Self::Black,
                ..245.0 => Self::Grey,
                _ => Self::White,
            };
        }
        let hue =
            (3_f64.sqrt() * (green - blue)).atan2(2.0 * red - green - blue).to_degrees().rem_euclid(360.0);
        match hue {
            ..15.0 | 335.0.. => Self::Red,
            ..42.0 => Self::Orange,
            ..70.0 => Self::Yellow,
            ..170.0 => Self::Green,
            ..260.0 => Self::Blue,
            _ => Self::Purple,
        }
    }

    /// None for the system's own colours. `own` is the workbook's palette from colour 8 on, if it has one.
    pub(super) fn indexed(index: usize, own: &[u32]) -> Option<Self> {
        let rgb = match index.checked_sub(8) {
            None => PALETTE.get(index),
            Some(index) => own.get(index).or(PALETTE.get(index)),
        };
        rgb.map(|&rgb| Self::of(rgb, 0.0))
    }
}

/// `RRGGBB`, after a `#` or an opacity.
pub(super) fn rgb(text: &str) -> Option<u32> {
    u32::from_str_radix(text.trim_start_matches('#'), 16).ok().map(|value| value & 0xff_ffff)
}

#[cfg(test)]
mod tests {
    use super::Colour::{self, *};

    #[test]
    fn the_shades_that_spreadsheets_offer_have_their_everyday_names() {
        let shades = [
            (0x00b050, Green),
            (0x92d050, Green),
            (0xc6efce, Green),
            (0xc00000, Red),
            (0xffc7ce, Red),
            (0xed7d31, Orange),
            (0xffff00, Yellow),
            (0x0070c0, Blue),
            (0x7030a0, Purple),
            (0x262626, Black),
            (0xf2f2f2, Grey),
        ];
        shades.into_iter().for_each(|(rgb, name)| assert_eq!(Colour::of(rgb, 0.0), name, "{rgb:06x}"));
        assert_eq!(Colour::of(0, 0.5), Grey);
    }
}
