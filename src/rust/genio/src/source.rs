//! A file's text as bytes, whatever it was packed in.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use crate::error::{Error, Result, COPY_AGAIN};

pub(crate) type Source<'a> = Box<dyn Read + 'a>;

const UNPACK: &str = "Unpack it first; gzip and bgzip files are read as they are.";

/// Opens a file, and undoes gzip or bgzip.
pub(crate) fn open(path: &Path) -> Result<Source<'static>> {
    let mut file = File::open(path)?;
    let start = take(&mut file, 16)?;
    if start.starts_with(b"\x1f\x8b\x08\x04") && start.get(12..14) == Some(b"BC") {
        check_bgzip_end(&mut file)?;
    }
    file.rewind()?;
    match start[..] {
        [0x1f, 0x8b, ..] => {
            Ok(Box::new(MultiGzDecoder::new(BufReader::with_capacity(1 << 16, file))))
        }
        [b'B', b'Z', b'h', _, b'1', b'A', ..] => Err(Error::new("This is a bzip2 file.", UNPACK)),
        [0xfd, b'7', b'z', ..] => Err(Error::new("This is an xz file.", UNPACK)),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Err(Error::new("This is a zstd file.", UNPACK)),
        [b'P', b'K', 3, 4, ..] => Err(Error::new("This is a zip archive.", UNPACK)),
        _ => Ok(Box::new(file)),
    }
}

fn take(source: &mut impl Read, bytes: u64) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    source.take(bytes).read_to_end(&mut start)?;
    Ok(start)
}

/// A bgzip file that is cut between two blocks is valid gzip. Only its empty last block is gone.
fn check_bgzip_end(file: &mut File) -> Result<()> {
    let end = file.seek(SeekFrom::End(-12)).and_then(|_| take(file, 12)).unwrap_or_default();
    match end == [0x1b, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0] {
        true => Ok(()),
        false => Err(Error::new("The file is cut short: bgzip's end mark is missing.", COPY_AGAIN)),
    }
}

/// Drops a byte-order mark, and turns UTF-16 into UTF-8.
pub(crate) fn decode(mut source: Source) -> Result<Source> {
    let start = take(&mut source, 4)?;
    let (mark, little_endian) = match start[..] {
        [b'B', b'C', b'F', 2] => {
            return Err(Error::new("This is a BCF file.", "Make a VCF with bcftools view -Oz."))
        }
        [0xef, 0xbb, 0xbf, ..] => (3, None),
        [0xff, 0xfe, ..] => (2, Some(true)),
        [0xfe, 0xff, ..] => (2, Some(false)),
        [1..=255, 0, 1..=255, 0] => (0, Some(true)),
        [0, 1..=255, 0, 1..=255] => (0, Some(false)),
        _ => (0, None),
    };
    let source = Box::new(Cursor::new(start[mark..].to_vec()).chain(source));
    Ok(match little_endian {
        Some(little_endian) => Box::new(Utf16 { source, little_endian, ready: Cursor::default() }),
        None => source,
    })
}

struct Utf16<'a> {
    source: Source<'a>,
    little_endian: bool,
    ready: Cursor<Vec<u8>>,
}

impl Utf16<'_> {
    fn units(&mut self, count: u64) -> io::Result<Vec<u16>> {
        let bytes = take(&mut self.source, 2 * count)?;
        if bytes.len() % 2 == 1 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let unit = if self.little_endian { u16::from_le_bytes } else { u16::from_be_bytes };
        Ok(bytes.chunks(2).map(|pair| unit([pair[0], pair[1]])).collect())
    }
}

impl Read for Utf16<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.ready.position() == self.ready.get_ref().len() as u64 {
            let mut units = self.units(1 << 14)?;
            // The two halves of a surrogate pair must be decoded together.
            if units.last().is_some_and(|unit| (0xd800..0xdc00).contains(unit)) {
                units.extend(self.units(1)?);
            }
            let text = String::from_utf16(&units)
                .map_err(|error| io::Error::new(io::ErrorKind::InvalidData, error))?;
            self.ready = Cursor::new(text.into_bytes());
        }
        self.ready.read(buffer)
    }
}
