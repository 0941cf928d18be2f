//! Text with a row a site: three columns that describe it, and then the samples'.

use crate::error::{Error, Result, CHECK_FORMAT};
use crate::lines::Lines;
use crate::records::Collects;
use crate::words::{fields, Words};

/// The columns before the samples'.
pub(crate) const FIXED: usize = 3;

pub(crate) struct Rows<'a> {
    /// At the first row of data.
    lines: Lines<'a>,
    header: Option<Vec<u8>>,
    width: usize,
}

fn unquoted(value: &[u8]) -> &[u8] {
    match value {
        [b'"', inner @ .., b'"'] => inner,
        _ => value,
    }
}

fn split_at(line: &[u8], separator: u8) -> Vec<&[u8]> {
    let values = line.split(|&byte| byte == separator).map(|value| unquoted(value.trim_ascii()));
    let mut values: Vec<&[u8]> = values.collect();
    values.truncate(values.iter().rposition(|value| !value.is_empty()).map_or(0, |last| last + 1));
    values
}

/// The values between spaces and tabs. A spreadsheet may have put semicolons or commas there.
fn split(line: &[u8], width: usize) -> Vec<&[u8]> {
    let mut values = Vec::with_capacity(width);
    values.extend(fields(line).map(unquoted));
    if values.len() == width {
        return values;
    }
    let is_plain = values.len() > FIXED && !matches!(values[0].last(), Some(b',' | b';'));
    let fitting = |separator| {
        let own = split_at(line, separator);
        (own.len() == width || !is_plain && own.len() > FIXED).then_some(own)
    };
    [b'\t', b';', b','].into_iter().find_map(fitting).unwrap_or(values)
}

fn is_blank(line: &[u8]) -> bool {
    line.iter().all(|byte| b",; \t\"".contains(byte))
}

impl<'a> Rows<'a> {
    /// Passes comments and the header, which `is_header` knows by its values.
    pub fn new(mut lines: Lines<'a>, is_header: fn(&[&[u8]]) -> bool) -> Result<Self> {
        let (mut header, mut comment) = (None, Vec::new());
        while lines.advance()? {
            let (line, number) = (lines.line(), lines.number());
            let values = split(line, 0);
            if line.starts_with(b"#") {
                comment = line.to_vec();
            } else if is_blank(line) {
                continue;
            } else if values.len() <= FIXED {
                return Err(Error::new("The row has no samples.", CHECK_FORMAT).at(number));
            } else if header.is_none() && is_header(&values) {
                header = Some(line.to_vec());
            } else {
                let width = values.len();
                // A remark in words may have as many of them by chance.
                let names = split(&comment, width);
                let is_named = names.len() > FIXED
                    && (comment.contains(&b'\t') && names.len() == width
                        || names[1].to_ascii_lowercase().starts_with(b"pos")
                        || names[1].to_ascii_lowercase().starts_with(b"allele"));
                let header = header.or(is_named.then(|| comment.clone()));
                let named = header.as_ref().map_or(width, |header| split(header, width).len());
                if named != width {
                    return Err(wrong_width(width, named).at(number));
                }
                return Ok(Self { lines, header, width });
            }
        }
        Err(Error::new("It has no rows of data.", "Check that it was saved or copied whole."))
    }

    /// The columns after the fixed ones.
    pub fn columns(&self) -> usize {
        self.width - FIXED
    }

    /// The names of those columns, which are empty if there is no header.
    pub fn names(&self) -> Result<(Words, Vec<i32>)> {
        let mut words = Words::default();
        let names = self.header.as_ref().map(|header| split(header, self.width));
        let name = |k: usize| words.code(names.as_ref().map_or(b"", |names| names[k]));
        let codes = (FIXED..self.width).map(name).collect::<Result<_>>()?;
        Ok((words, codes))
    }

    /// Hands each row's values to `visit`. Files that were joined may repeat their header.
    pub fn each<'b, S: Collects<'b>>(
        mut self,
        sink: &mut S,
        visit: impl Fn(&mut S, &[&[u8]]) -> Result<()>,
    ) -> Result<()> {
        loop {
            let line = self.lines.line();
            let is_header = self.header.as_deref() == Some(line);
            if !is_header && !line.starts_with(b"#") && !is_blank(line) {
                let values = split(line, self.width);
                let outcome = match values.len() == self.width {
                    true => visit(sink, &values),
                    false => Err(wrong_width(values.len(), self.width)),
                };
                sink.collector().settle(outcome.map_err(|error| self.lines.blame(error)))?;
            } else if !is_header && self.is_other_header(line) {
                let problem = "A second header names other samples than the first.";
                let cure = "Give the files that were joined one by one, as a vector of paths.";
                return Err(Error::new(problem, cure).at(self.lines.number()));
            }
            if !self.lines.advance()? {
                return Ok(());
            }
        }
    }

    fn is_other_header(&self, line: &[u8]) -> bool {
        let Some(header) = &self.header else { return false };
        let (own, first) = (split(line, self.width), split(header, self.width));
        own.get(..FIXED) == first.get(..FIXED) && own != first
    }
}

fn wrong_width(found: usize, wanted: usize) -> Error {
    let problem = format!("The row has {found} columns, where {wanted} are expected.");
    Error::new(problem, "The file may be cut short; copy or write it again.")
}
