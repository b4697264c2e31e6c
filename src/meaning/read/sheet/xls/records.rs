//! The records of a BIFF8 stream, and the strings in them. A read past the end gives `None`.

const CONTINUE: u16 = 0x3c;

/// A record, with those that continue it.
pub(super) struct BinaryRecord<'a> {
    pub kind: u16,
    rest: &'a [u8],
    more: std::vec::IntoIter<&'a [u8]>,
}

pub(super) fn records(mut stream: &[u8]) -> impl Iterator<Item = BinaryRecord<'_>> {
    let raw = std::iter::from_fn(move || {
        let (&[a, b, c, d], rest) = stream.split_first_chunk()?;
        let body;
        (body, stream) = rest.split_at_checked(u16::from_le_bytes([c, d]).into())?;
        Some((u16::from_le_bytes([a, b]), body))
    });
    let mut raw = raw.peekable();
    std::iter::from_fn(move || {
        let (kind, rest) = raw.next()?;
        let more: Vec<_> =
            std::iter::from_fn(|| raw.next_if(|next| next.0 == CONTINUE)).map(|next| next.1).collect();
        Some(BinaryRecord { kind, rest, more: more.into_iter() })
    })
}

/// UTF-16, with where each run of a font begins.
#[derive(Default)]
pub(super) struct RichText {
    pub units: Vec<u16>,
    pub runs: Vec<(usize, u16)>,
}

impl BinaryRecord<'_> {
    pub fn left(&self) -> usize {
        self.rest.len() + self.more.as_slice().iter().map(|part| part.len()).sum::<usize>()
    }

    pub fn byte(&mut self) -> Option<u8> {
        while self.rest.is_empty() {
            self.rest = self.more.next()?;
        }
        self.rest.split_off_first().copied()
    }

    pub fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let mut bytes = [0; N];
        for byte in &mut bytes {
            *byte = self.byte()?;
        }
        Some(bytes)
    }

    pub fn word(&mut self) -> Option<u16> {
        self.bytes().map(u16::from_le_bytes)
    }

    pub fn words<const N: usize>(&mut self) -> Option<[u16; N]> {
        let mut words = [0; N];
        for word in &mut words {
            *word = self.word()?;
        }
        Some(words)
    }

    pub fn long(&mut self) -> Option<u32> {
        self.bytes().map(u32::from_le_bytes)
    }

    /// A string of so many characters, from its flags on.
    pub fn string(&mut self, length: u16) -> Option<RichText> {
        let flags = self.byte()?;
        let runs = if flags & 8 != 0 { self.word()? } else { 0 };
        let phonetic = if flags & 4 != 0 { self.long()? } else { 0 };
        let (mut wide, mut text) = (flags & 1 != 0, RichText::default());
        for _ in 0..length {
            // Where a string goes on in the next record, that says anew how wide its characters are.
            if self.rest.is_empty() {
                wide = self.byte()? & 1 != 0;
            }
            text.units.push(if wide { self.word()? } else { self.byte()?.into() });
        }
        for _ in 0..runs {
            text.runs.push((self.word()?.into(), self.word()?));
        }
        (0..phonetic).try_for_each(|_| self.byte().map(drop))?;
        Some(text)
    }

    pub fn counted_string(&mut self) -> Option<RichText> {
        let length = self.word()?;
        self.string(length)
    }
}
