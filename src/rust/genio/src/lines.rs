//! The lines of a text, ended by LF, CRLF or CR.

use std::io::Read;
use std::ops::Range;

use memchr::memchr2;
use numeric::memory::reserve;

use crate::error::{Error, Result};
use crate::limits::LINE_BYTES;
use crate::source::{self, Source};
use crate::words::Words;
use crate::Stop;

/// Small enough to stay in the processor's cache between reading and parsing.
const CHUNK: usize = 1 << 17;

pub struct Lines<'a> {
    source: Source<'a>,
    stop: Stop<'a>,
    buffer: Vec<u8>,
    unread: Range<usize>,
    line: Range<usize>,
    number: u64,
    after_return: bool,
}

impl<'a> Lines<'a> {
    pub fn new(text: impl Read + 'a, stop: Stop<'a>) -> Result<Self> {
        let source = source::decode(Box::new(text))?;
        let buffer = vec![0; CHUNK];
        Ok(Self { source, stop, buffer, unread: 0..0, line: 0..0, number: 0, after_return: false })
    }

    /// The current line, without its end.
    pub fn line(&self) -> &[u8] {
        &self.buffer[self.line.clone()]
    }

    /// The current line's number, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// An `error` in the current line. If that has no end, the file was cut there.
    pub(crate) fn blame(&self, error: Error) -> Error {
        let is_fatal = error.is_fatal || self.unread.start == self.line.end;
        Error { is_fatal, ..error.at(self.number) }
    }

    /// Moves to the next line that is not blank. Returns whether there is one.
    pub fn advance(&mut self) -> Result<bool> {
        while self.advance_one()? {
            // Old Windows programs end a text with Ctrl-Z.
            if !matches!(self.line().trim_ascii_start(), [] | [0x1a]) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn advance_one(&mut self) -> Result<bool> {
        let mut searched = 0;
        let length = loop {
            if self.after_return && !self.unread.is_empty() {
                self.unread.start += usize::from(self.buffer[self.unread.start] == b'\n');
                self.after_return = false;
            }
            match memchr2(b'\n', b'\r', &self.buffer[self.unread.clone()][searched..]) {
                Some(at) => break searched + at,
                None => searched = self.unread.len(),
            }
            if searched > LINE_BYTES {
                return Err(Error::past_limit("bytes in the line", LINE_BYTES).at(self.number + 1));
            }
            match self.refill()? {
                0 if searched == 0 => return Ok(false),
                0 => break searched,
                _ => {}
            }
        };
        self.line = self.unread.start..self.unread.start + length;
        self.unread.start = self.unread.end.min(self.line.end + 1);
        self.after_return = self.buffer[self.line.end..self.unread.start] == *b"\r";
        self.number += 1;
        Ok(true)
    }

    fn refill(&mut self) -> Result<usize> {
        if (self.stop)() {
            return Err(Error::stopped());
        }
        if self.unread.start > 0 {
            self.buffer.copy_within(self.unread.clone(), 0);
            self.unread = 0..self.unread.len();
        }
        let end = self.unread.end;
        let more = (end + CHUNK).saturating_sub(self.buffer.len());
        reserve(&mut self.buffer, more)?;
        self.buffer.resize(self.buffer.len() + more, 0);
        let read = self.source.read(&mut self.buffer[end..end + CHUNK])?;
        self.unread.end += read;
        Ok(read)
    }

    /// The first lines that are not blank: up to `most`, or until they fill `bytes`. Each is cut to
    /// `width` bytes, at a character's boundary.
    pub fn head(mut self, most: usize, bytes: usize, width: usize) -> Result<(Words, Vec<i32>)> {
        let (mut words, mut codes, mut taken) = (Words::default(), Vec::new(), 0);
        while codes.len() < most && taken < bytes && self.advance()? {
            let line = self.line();
            let is_boundary = |&at: &usize| line.get(at).is_none_or(|byte| byte & 0xc0 != 0x80);
            let end = (0..=width.min(line.len())).rev().find(is_boundary).unwrap_or(0);
            codes.push(words.code(&line[..end]).map_err(|error| error.at(self.number))?);
            taken += end;
        }
        Ok((words, codes))
    }
}
