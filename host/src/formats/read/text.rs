//! Decoding text as editors and spreadsheets save it.

use super::error::{Flaw, Parsed, Place};

/// Decoded text without a byte-order mark, in which every line ends in `\n` or `\r\n`.
pub(super) struct Text {
    content: String,
    /// The first line with bytes that are not UTF-8. They read as `?`.
    undecoded: Option<usize>,
}

impl Text {
    pub fn decode(mut bytes: Vec<u8>) -> Parsed<Self> {
        if let Some((width, big_endian)) = wide_encoding(&bytes) {
            bytes = narrow(&bytes, width, big_endian)?.into_bytes();
        }
        let marks = bytes.chunks(3).take_while(|&mark| mark == "\u{feff}".as_bytes()).count();
        bytes.drain(..3 * marks);
        if bytes.contains(&0) {
            return Err(Flaw::new("the file is neither text nor a known binary format"));
        }
        // The end-of-file mark of DOS programs.
        bytes.pop_if(|last| *last == 0x1a);
        if bytes.trim_ascii().is_empty() {
            return Err(Place::Line(1).flaw("the file is empty"));
        }
        if bytes.contains(&b'\r') {
            for index in 0..bytes.len() {
                if bytes[index] == b'\r' && !matches!(bytes.get(index + 1), Some(b'\n')) {
                    bytes[index] = b'\n';
                }
            }
        }
        Ok(String::from_utf8(bytes).map_or_else(
            |error| {
                let undecoded = Some(line_at(error.as_bytes(), error.utf8_error().valid_up_to()));
                let ascii = |byte: u8| if byte.is_ascii() { byte } else { b'?' };
                let bytes = error.into_bytes().into_iter().map(ascii).collect();
                Self { content: String::from_utf8(bytes).expect("ASCII is UTF-8"), undecoded }
            },
            |content| Self { content, undecoded: None },
        ))
    }

    /// The text for a format in which only comments can hold other than ASCII.
    pub fn lossy(&self) -> &str {
        &self.content
    }

    /// The text for a format with labels, which a guess at the code page would garble.
    pub fn exact(&self) -> Parsed<&str> {
        match self.undecoded {
            Some(line) => Err(Place::Line(line)
                .flaw("the text is in an unknown encoding; save the file as UTF-8")),
            None => Ok(&self.content),
        }
    }
}

/// The line that holds the byte at `offset`.
pub(super) fn line_at(bytes: &[u8], offset: usize) -> usize {
    1 + count(&bytes[..offset], b'\n')
}

pub(super) fn count(bytes: &[u8], wanted: u8) -> usize {
    // A sum that fits a byte takes a whole vector at a time.
    let in_chunk = |chunk: &[u8]| chunk.iter().map(|&byte| u8::from(byte == wanted)).sum::<u8>();
    bytes.chunks(128).map(|chunk| usize::from(in_chunk(chunk))).sum()
}

/// The bytes a unit and the byte order of UTF-16 or UTF-32, from a mark or from ASCII's zeros.
fn wide_encoding(bytes: &[u8]) -> Option<(usize, bool)> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] => Some((4, false)),
        [0, 0, 0xfe, 0xff, ..] => Some((4, true)),
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some((2, false)),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some((2, true)),
        _ => None,
    }
}

fn narrow(bytes: &[u8], width: usize, big_endian: bool) -> Parsed<String> {
    let shift_in = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
    let units = bytes.chunks_exact(width).map(|unit| match big_endian {
        true => unit.iter().fold(0, shift_in),
        false => unit.iter().rfold(0, shift_in),
    });
    let text: Option<String> = match width {
        2 => char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok).collect(),
        _ => units.map(char::from_u32).collect(),
    };
    text.filter(|_| bytes.len().is_multiple_of(width))
        .ok_or_else(|| Flaw::new(format!("the UTF-{} text is cut off or damaged", 8 * width)))
}
