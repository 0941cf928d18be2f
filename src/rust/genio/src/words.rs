//! The distinct names and values of a file. A number stands for each, as in a factor.

use std::borrow::Cow;

use numeric::memory::reserve;
use rustc_hash::FxHashMap;

use crate::error::{Error, Result, CHECK_FORMAT};
use crate::limits::WORD_BYTES;

/// Codes count from 1, in order of first use.
#[derive(Debug)]
pub struct Words {
    /// All words one after another, and where each ends.
    bytes: Vec<u8>,
    ends: Vec<usize>,
    codes: FxHashMap<Box<[u8]>, i32>,
    /// The codes of one-byte words, which most genotypes are; 0 until used.
    single: [i32; 256],
}

impl Default for Words {
    fn default() -> Self {
        Self { bytes: Vec::new(), ends: Vec::new(), codes: FxHashMap::default(), single: [0; 256] }
    }
}

impl Words {
    #[inline]
    pub fn code(&mut self, word: &[u8]) -> Result<i32> {
        match *word {
            [byte] if self.single[byte as usize] > 0 => Ok(self.single[byte as usize]),
            _ => self.codes.get(word).copied().map_or_else(|| self.add(word), Ok),
        }
    }

    /// A new code, without looking the word up: for names, which seldom repeat.
    pub fn append(&mut self, word: &[u8]) -> Result<i32> {
        if word.len() > WORD_BYTES {
            return Err(Error::past_limit("bytes in one value", WORD_BYTES));
        }
        if word.contains(&0) {
            return Err(Error::new("The file holds binary data, not text.", CHECK_FORMAT));
        }
        reserve(&mut self.bytes, word.len())?;
        reserve(&mut self.ends, 1)?;
        self.bytes.extend_from_slice(word);
        self.ends.push(self.bytes.len());
        Ok(self.ends.len() as i32)
    }

    fn add(&mut self, word: &[u8]) -> Result<i32> {
        let code = self.append(word)?;
        self.codes.insert(word.into(), code);
        if let [byte] = *word {
            self.single[byte as usize] = code;
        }
        Ok(code)
    }

    /// About what the words take as R's strings.
    pub fn bytes_in_r(&self) -> usize {
        self.bytes.len() + 72 * self.ends.len()
    }

    /// The words in the order of their codes, and whether they were valid UTF-8. If not, each byte
    /// becomes the character of its own number, so that the caller can apply a code page.
    pub fn strings(&self) -> (impl ExactSizeIterator<Item = Cow<'_, str>>, bool) {
        let is_whole = |text: &&str| self.ends.iter().all(|&end| text.is_char_boundary(end));
        let text = std::str::from_utf8(&self.bytes).ok().filter(is_whole);
        let word = move |k: usize| {
            let range = if k == 0 { 0 } else { self.ends[k - 1] }..self.ends[k];
            match text {
                Some(text) => Cow::Borrowed(&text[range]),
                None => self.bytes[range].iter().map(|&byte| char::from(byte)).collect(),
            }
        };
        ((0..self.ends.len()).map(word), text.is_some())
    }
}

/// The parts of a line between runs of spaces and tabs.
pub(crate) fn fields(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|field| !field.is_empty())
}

/// Up to 18 digits, as a number.
pub(crate) fn whole_number(text: &[u8]) -> Option<u64> {
    let is_plain = (1..=18).contains(&text.len()) && text.iter().all(u8::is_ascii_digit);
    is_plain.then(|| text.iter().fold(0, |number, digit| 10 * number + u64::from(digit - b'0')))
}

/// A decimal number, which may be infinite.
#[inline]
pub(crate) fn number(text: &[u8]) -> Option<f64> {
    let parsed = || std::str::from_utf8(text).ok()?.parse().ok().filter(|x: &f64| !x.is_nan());
    whole_number(text).map(|whole| whole as f64).or_else(parsed)
}
