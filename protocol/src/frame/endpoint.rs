//! The board's end of the link, in software.

use std::collections::VecDeque;

use super::{
    CLOCKS_PER_TICK, DELIMITER, Damage, Decoder, Frame, KEEPALIVE_BYTES, Kind, MAX_WORDS,
    QUEUE_WORDS,
};

/// The twin of the gateware's link, which defines how a board answers each frame.
#[derive(Debug, Clone)]
pub struct Endpoint {
    decoder: Decoder,
    bytes_in_frame: usize,
    clocks: u64,
    session: u32,
    sequence: u8,
    commands: VecDeque<u32>,
    accepted: u16,
    /// A ring, in which a word stays until the host has acknowledged it.
    replies: Vec<u32>,
    produced: u16,
    released: u16,
}

impl Default for Endpoint {
    fn default() -> Self {
        Self {
            decoder: Decoder::default(),
            bytes_in_frame: 0,
            clocks: 0,
            session: 0,
            sequence: 0,
            commands: VecDeque::new(),
            accepted: 0,
            replies: vec![0; QUEUE_WORDS],
            produced: 0,
            released: 0,
        }
    }
}

impl Endpoint {
    /// Takes a byte from the host, and appends the board's answer, if any, to `answer`.
    pub fn receive(&mut self, byte: u8, answer: &mut Vec<u8>) {
        self.bytes_in_frame = if byte == DELIMITER { 0 } else { self.bytes_in_frame + 1 };
        if self.bytes_in_frame == KEEPALIVE_BYTES {
            self.bytes_in_frame = 0;
            answer.push(DELIMITER);
        }
        match self.decoder.push(byte) {
            Some(Ok(frame)) if matches!(frame.kind, Kind::Open | Kind::Data) => {
                let window = self.accept(frame);
                self.reply(Kind::Reply, window).encode(answer);
            }
            Some(Err(Damage::Length | Damage::Crc)) => self.reply(Kind::Damaged, 0).encode(answer),
            // Answering the board's own frames would keep a looped-back line busy for ever.
            _ => {}
        }
    }

    /// The open session, or 0. The core is reset whenever this changes.
    pub fn session(&self) -> u32 {
        self.session
    }

    /// Takes the next word for the core.
    pub fn take_command(&mut self) -> Option<u32> {
        self.commands.pop_front()
    }

    /// Queues a word from the core, or returns false if there is no room.
    pub fn offer_reply(&mut self, word: u32) -> bool {
        let has_room = self.waiting() < QUEUE_WORDS;
        if has_room {
            self.replies[usize::from(self.produced) % QUEUE_WORDS] = word;
            self.produced = self.produced.wrapping_add(1);
        }
        has_room
    }

    /// Lets time pass.
    pub fn advance(&mut self, clocks: u64) {
        self.clocks = self.clocks.wrapping_add(clocks);
    }

    fn waiting(&self) -> usize {
        self.produced.wrapping_sub(self.released).into()
    }

    fn room(&self) -> usize {
        QUEUE_WORDS - self.commands.len()
    }

    /// Acts on an intact frame, and returns how many words the reply may have.
    fn accept(&mut self, frame: Frame) -> usize {
        self.sequence = frame.sequence;
        if frame.session != self.session {
            if frame.kind == Kind::Open {
                self.session = frame.session;
                self.commands.clear();
                (self.accepted, self.produced, self.released) = (0, 0, 0);
            }
            return 0;
        }
        if frame.kind == Kind::Open {
            return 0;
        }
        self.released = frame.ack;
        if frame.offset == self.accepted && frame.words.len() <= self.room() {
            self.accepted = self.accepted.wrapping_add(frame.words.len() as u16);
            self.commands.extend(frame.words);
        }
        usize::from(frame.window).min(MAX_WORDS)
    }

    fn reply(&self, kind: Kind, window: usize) -> Frame {
        let ring = self.replies.iter().cycle().skip(usize::from(self.released) % QUEUE_WORDS);
        Frame {
            kind,
            sequence: self.sequence,
            session: self.session,
            offset: self.released,
            ack: self.accepted,
            window: self.room() as u16,
            ticks: (self.clocks / CLOCKS_PER_TICK) as u16,
            words: ring.take(window.min(self.waiting())).copied().collect(),
        }
    }
}
