//! Finding frames in a stream of bytes.

use super::{CRC, DELIMITER, FULL_BLOCK, Frame, HEADER_WORDS, Kind, MAX_WORDS};

const MAX_BODY_BYTES: usize = 4 * (HEADER_WORDS + MAX_WORDS + 1);

/// Why the bytes between two delimiters are no frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Damage {
    /// Bytes were lost or added.
    #[error("the frame's length is not the one that it states")]
    Length,
    /// Bytes were changed.
    #[error("the frame fails its CRC")]
    Crc,
    /// The frame is intact, but not of this protocol.
    #[error("{0:#04x} is no kind of frame")]
    Kind(u8),
}

/// Finds frames in a stream. It starts afresh at each delimiter, and holds one frame at most.
#[derive(Debug, Clone, Default)]
pub struct Decoder {
    body: Vec<u8>,
    /// The current block's code, or 0 between frames.
    code: u8,
    left_in_block: u8,
}

impl Decoder {
    /// Takes one byte. Returns something when the byte ends a frame, or what was left of one.
    pub fn push(&mut self, byte: u8) -> Option<Result<Frame, Damage>> {
        if byte == DELIMITER {
            return self.finish();
        }
        if self.left_in_block > 0 {
            self.left_in_block -= 1;
            self.keep(byte);
        } else {
            if self.code != 0 && self.code != FULL_BLOCK {
                self.keep(0);
            }
            (self.code, self.left_in_block) = (byte, byte - 1);
        }
        None
    }

    /// Keeps one byte more than a frame can have, which is enough to refuse it.
    fn keep(&mut self, byte: u8) {
        if self.body.len() <= MAX_BODY_BYTES {
            self.body.push(byte);
        }
    }

    fn finish(&mut self) -> Option<Result<Frame, Damage>> {
        let found = match (self.code, self.left_in_block) {
            (0, _) => None,
            (_, 0) => Some(parse(&self.body)),
            _ => Some(Err(Damage::Length)),
        };
        self.body.clear();
        (self.code, self.left_in_block) = (0, 0);
        found
    }
}

fn parse(body: &[u8]) -> Result<Frame, Damage> {
    let ([first, session, counts, limits, words @ .., crc], []) = body.as_chunks::<4>() else {
        return Err(Damage::Length);
    };
    let low = |word: &[u8; 4]| u16::from_le_bytes([word[0], word[1]]);
    let high = |word: &[u8; 4]| u16::from_le_bytes([word[2], word[3]]);
    if usize::from(high(first)) != words.len() {
        return Err(Damage::Length);
    }
    if CRC.checksum(&body[..body.len() - crc.len()]) != u32::from_le_bytes(*crc) {
        return Err(Damage::Crc);
    }
    let kinds = [Kind::Open, Kind::Data, Kind::Reply, Kind::Damaged];
    let kind = kinds.into_iter().find(|&kind| kind as u8 == first[0]);
    Ok(Frame {
        kind: kind.ok_or(Damage::Kind(first[0]))?,
        sequence: first[1],
        session: u32::from_le_bytes(*session),
        offset: low(counts),
        ack: high(counts),
        window: low(limits),
        ticks: high(limits),
        words: words.iter().map(|&word| u32::from_le_bytes(word)).collect(),
    })
}
