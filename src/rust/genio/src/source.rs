//! A file's content as bytes, whatever it was packed in.

use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::{DeflateDecoder, MultiGzDecoder};
use flate2::{Crc, CrcReader};
use zip::{CompressionMethod, ZipArchive};

use crate::error::{quote, Error, Result, COPY_AGAIN};

pub type Source<'a> = Box<dyn Read + 'a>;

const UNPACK: &str = "Unpack it first; gzip, bgzip and a zip of one file are read as they are.";

/// Undoes zip, gzip or bgzip.
pub fn unpack<'a>(mut file: impl Read + Seek + 'a) -> Result<Source<'a>> {
    let start = take(&mut file, 16)?;
    if start.starts_with(b"\x1f\x8b\x08\x04") && start.get(12..14) == Some(b"BC") {
        check_bgzip_end(&mut file)?;
    }
    file.rewind()?;
    let source = if start.starts_with(b"PK\x03\x04") { unzip(file)? } else { Box::new(file) };
    let (start, source) = peek(source, 8)?;
    match start[..] {
        [0x1f, 0x8b, ..] => Ok(Box::new(MultiGzDecoder::new(buffered(source)))),
        [b'B', b'Z', b'h', _, b'1', b'A', ..] => Err(Error::new("This is a bzip2 file.", UNPACK)),
        [0xfd, b'7', b'z', ..] => Err(Error::new("This is an xz file.", UNPACK)),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Err(Error::new("This is a zstd file.", UNPACK)),
        [b'7', b'z', 0xbc, 0xaf, ..] => Err(Error::new("This is a 7-Zip archive.", UNPACK)),
        [b'R', b'a', b'r', b'!', 0x1a, ..] => Err(Error::new("This is a RAR archive.", UNPACK)),
        [b'P', b'K', 3, 4, ..] => Err(Error::new("It holds another zip, or a workbook.", UNPACK)),
        _ => Ok(source),
    }
}

pub(crate) fn buffered<R: Read>(source: R) -> BufReader<R> {
    BufReader::with_capacity(1 << 16, source)
}

/// Up to `bytes` bytes.
pub fn take(source: &mut impl Read, bytes: u64) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    source.take(bytes).read_to_end(&mut start)?;
    Ok(start)
}

/// The first `bytes` bytes, and the source with them still to come.
pub(crate) fn peek(mut source: Source, bytes: u64) -> io::Result<(Vec<u8>, Source)> {
    let start = take(&mut source, bytes)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(source))))
}

/// A bgzip file that is cut between two blocks is valid gzip. Only its empty last block is gone.
fn check_bgzip_end(file: &mut (impl Read + Seek)) -> Result<()> {
    let end = file.seek(SeekFrom::End(-12)).and_then(|_| take(file, 12)).unwrap_or_default();
    match end == [0x1b, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0] {
        true => Ok(()),
        false => Err(Error::new("The file is cut short: bgzip's end mark is missing.", COPY_AGAIN)),
    }
}

/// The one file in a zip archive, not counting folders and what macOS adds.
fn unzip<'a>(file: impl Read + Seek + 'a) -> Result<Source<'a>> {
    let damaged =
        |error| Error::new(format!("The zip is damaged or cut short: {error}."), COPY_AGAIN);
    let mut archive = ZipArchive::new(file).map_err(damaged)?;
    let is_content = |name: &&str| {
        !name.ends_with('/') && !name.starts_with("__MACOSX/") && !name.ends_with(".DS_Store")
    };
    let names: Vec<&str> = archive.file_names().filter(is_content).collect();
    let Some(index) =
        names.first().and_then(|name| archive.index_for_name(name)).filter(|_| names.len() == 1)
    else {
        let shown: Vec<String> = names.iter().take(5).map(|name| quote(name.as_bytes())).collect();
        let problem = format!("The zip holds {} files: {}.", names.len(), shown.join(", "));
        return Err(Error::new(problem, UNPACK));
    };
    let entry = archive.by_index_raw(index).map_err(damaged)?;
    let (start, size, sum) = (entry.data_start(), entry.compressed_size(), entry.crc32());
    let method = (!entry.encrypted()).then(|| entry.compression());
    drop(entry);
    let mut file = archive.into_inner();
    file.seek(SeekFrom::Start(start))?;
    let content: Source = match method {
        Some(CompressionMethod::STORE) => Box::new(file.take(size)),
        Some(CompressionMethod::DEFLATE) => {
            Box::new(DeflateDecoder::new(buffered(file.take(size))))
        }
        _ => return Err(Error::new("The zip has a password or an unusual compression.", UNPACK)),
    };
    Ok(Box::new(Checked(CrcReader::new(content), move |crc: &Crc| crc.sum() == sum)))
}

/// Fails at the end unless the function accepts the checksum and length of what was read.
struct Checked<'a, F>(CrcReader<Source<'a>>, F);

impl<F: Fn(&Crc) -> bool> Read for Checked<'_, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buffer)? {
            0 if !buffer.is_empty() && !self.1(self.0.crc()) => {
                Err(io::Error::new(io::ErrorKind::InvalidData, "it is cut short or was changed"))
            }
            read => Ok(read),
        }
    }
}

/// Drops a byte-order mark, and turns UTF-16 into UTF-8.
pub(crate) fn decode(source: Source) -> Result<Source> {
    let (start, mut source) = peek(source, 4)?;
    let encoding = match start[..] {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255] => UTF_16BE,
        [0xef, 0xbb, 0xbf, ..] => return Ok(take(&mut source, 3).map(|_| source)?),
        _ => return Ok(source),
    };
    let whole_units = Checked(CrcReader::new(source), |crc: &Crc| crc.amount() % 2 == 0);
    let mut builder = DecodeReaderBytesBuilder::new();
    Ok(Box::new(builder.encoding(Some(encoding)).strip_bom(true).build(whole_units)))
}
