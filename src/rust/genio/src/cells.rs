//! A text file split into values, at four bytes each.

use memchr::memchr;
use numeric::memory::reserve;

use crate::error::{Error, Result, CORRECT};
use crate::limits::{VALUES, WORD_BYTES};
use crate::lines::Lines;
use crate::words::{fields, Words};

/// How a line is split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Split {
    /// At this byte, as in CSV. Values may be quoted, and lose the spaces around them.
    At(u8),
    /// At runs of spaces and tabs. Values may be quoted.
    Spaces,
    /// At runs of spaces and tabs, with each comma a value of its own, as Genepop needs.
    SpacesAndCommas,
    /// After every byte.
    Bytes,
}

/// The rows that hold anything, one after another.
#[derive(Debug, Default)]
pub struct TextCells {
    pub words: Words,
    pub codes: Vec<i32>,
    /// Each row's number of values, and its line in the file.
    pub widths: Vec<i32>,
    pub lines: Vec<f64>,
}

impl TextCells {
    pub fn read(mut lines: Lines, split: Split) -> Result<Self> {
        let mut cells = Self::default();
        let blank = cells.words.code(b"")?;
        while lines.advance()? {
            let (first, line) = (cells.codes.len(), lines.number());
            cells.add_row(&mut lines, split).map_err(|error| error.at(line))?;
            if cells.codes[first..].iter().all(|&code| code == blank) {
                cells.codes.truncate(first);
            } else {
                reserve(&mut cells.widths, 1)?;
                reserve(&mut cells.lines, 1)?;
                cells.widths.push((cells.codes.len() - first) as i32);
                cells.lines.push(line as f64);
            }
        }
        Ok(cells)
    }

    #[inline]
    fn add(&mut self, word: &[u8]) -> Result<()> {
        if self.codes.len() == VALUES {
            return Err(Error::past_limit("values", VALUES));
        }
        reserve(&mut self.codes, 1)?;
        self.codes.push(self.words.code(word)?);
        Ok(())
    }

    fn add_row(&mut self, lines: &mut Lines, split: Split) -> Result<()> {
        let line = lines.line();
        let has_quotes = memchr(b'"', line).is_some() && !line.starts_with(b"#");
        match split {
            Split::At(separator) if has_quotes => self.add_quoted(lines, Some(separator)),
            Split::Spaces if has_quotes => self.add_quoted(lines, None),
            Split::At(separator) => {
                line.split(|&byte| byte == separator).try_for_each(|w| self.add(w.trim_ascii()))
            }
            Split::Spaces => fields(line).try_for_each(|word| self.add(word)),
            Split::Bytes => line.trim_ascii().chunks(1).try_for_each(|word| self.add(word)),
            Split::SpacesAndCommas => {
                for (index, part) in line.split(|&byte| byte == b',').enumerate() {
                    let comma = (index > 0).then_some(&b","[..]);
                    comma.into_iter().chain(fields(part)).try_for_each(|word| self.add(word))?;
                }
                Ok(())
            }
        }
    }

    /// A quote opens only at a value's start. Within quotes, two stand for one, and a line's end
    /// is a space.
    fn add_quoted(&mut self, lines: &mut Lines, separator: Option<u8>) -> Result<()> {
        let (mut word, mut is_open, mut was_quoted) = (Vec::new(), false, false);
        let mut is_blank = true;
        loop {
            let mut bytes = lines.line().iter().copied().peekable();
            while let Some(byte) = bytes.next() {
                let separates = separator.map_or(byte.is_ascii_whitespace(), |at| byte == at);
                if byte == b'"' && is_open {
                    is_open = bytes.next_if_eq(&b'"').inspect(|&quote| word.push(quote)).is_some();
                } else if byte == b'"' && is_blank {
                    (is_open, was_quoted, is_blank) = (true, true, false);
                } else if is_open || !separates {
                    is_blank &= byte.is_ascii_whitespace();
                    word.push(byte);
                } else if separator.is_some() || was_quoted || !word.is_empty() {
                    self.add(word.trim_ascii())?;
                    (word, was_quoted, is_blank) = (Vec::new(), false, true);
                }
            }
            if !is_open {
                let is_value = separator.is_some() || was_quoted || !word.is_empty();
                return if is_value { self.add(word.trim_ascii()) } else { Ok(()) };
            }
            word.push(b' ');
            if word.len() > WORD_BYTES || !lines.advance()? {
                return Err(Error::new("A quotation mark is opened and never closed.", CORRECT));
            }
        }
    }
}
