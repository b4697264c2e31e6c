//! The lines of a log, as they arrive, in any encoding and with any line ends.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use crate::base::source::limits::LOG_LINE_BYTES;
use crate::base::source::utf16_without_mark;

pub(crate) struct Lines<'a> {
    input: BufReader<Box<dyn Read + 'a>>,
    line: Vec<u8>,
    after_return: bool,
    pub number: u64,
}

impl<'a> Lines<'a> {
    pub fn new(input: impl Read + 'a) -> Self {
        Self {
            input: BufReader::with_capacity(0, Box::new(input)),
            line: Vec::new(),
            after_return: false,
            number: 0,
        }
    }

    /// Looks at the first bytes, and puts a decoder in for UTF-16.
    fn begin(&mut self) -> io::Result<()> {
        let mut input = std::mem::replace(self.input.get_mut(), Box::new(io::empty()));
        let mut head = Vec::new();
        input.by_ref().take(3).read_to_end(&mut head)?;
        let (encoding, mark) = encoding_rs::Encoding::for_bom(&head).unzip();
        let wide = encoding.or(utf16_without_mark(&head)).filter(|&encoding| encoding != encoding_rs::UTF_8);
        let input = Cursor::new(head.split_off(mark.unwrap_or(0))).chain(input);
        let input: Box<dyn Read> = match wide {
            Some(_) => Box::new(encoding_rs_io::DecodeReaderBytesBuilder::new().encoding(wide).build(input)),
            None => Box::new(input),
        };
        self.input = BufReader::with_capacity(1 << 16, input);
        Ok(())
    }

    /// Whether a whole line has arrived and is not yet read.
    pub fn has_arrived(&self) -> bool {
        let ready = self.input.buffer();
        let ready = ready.strip_prefix(b"\n").filter(|_| self.after_return).unwrap_or(ready);
        memchr::memchr2(b'\n', b'\r', ready).is_some()
    }

    /// The next line, without its end. It never waits for more than that line.
    pub fn next(&mut self) -> io::Result<Option<&[u8]>> {
        if self.number == 0 {
            self.begin()?;
        }
        self.number += 1;
        self.line.clear();
        loop {
            let ready = match self.input.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                ready => ready?,
            };
            if ready.is_empty() {
                return Ok((!self.line.is_empty()).then_some(&self.line));
            }
            if std::mem::take(&mut self.after_return) && ready[0] == b'\n' {
                self.input.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', ready);
            self.line.extend_from_slice(&ready[..end.unwrap_or(ready.len())]);
            self.after_return = end.is_some_and(|end| ready[end] == b'\r');
            let used = end.map_or(ready.len(), |end| end + 1);
            self.input.consume(used);
            if self.line.len() > LOG_LINE_BYTES {
                return Err(io::Error::other(format!(
                    "the line is over the limit of {} kB",
                    LOG_LINE_BYTES / 1024
                )));
            }
            if end.is_some() {
                return Ok(Some(&self.line));
            }
        }
    }
}
