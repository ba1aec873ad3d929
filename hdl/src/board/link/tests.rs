//! The link against its software twin, byte for byte.

use std::collections::VecDeque;

use nibble_protocol::frame::{DELIMITER, Decoder, Endpoint, Frame};
use rand::{Rng, SeedableRng, seq::IndexedRandom};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::*;
use crate::board::tick;
use crate::parts::bits_as;

/// Both links, each in front of a core that echoes as many words as it is allowed to.
struct Pair {
    random: Random,
    link: Link,
    echoes: VecDeque<u32>,
    twin: Endpoint,
    twin_echoes: VecDeque<u32>,
}

impl Pair {
    fn new(seed: u64) -> Self {
        let (random, link, twin) = (Random::seed_from_u64(seed), Link::new(), Endpoint::default());
        Self { random, link, echoes: VecDeque::new(), twin, twin_echoes: VecDeque::new() }
    }

    fn tick(&mut self) {
        tick(&mut self.link, |link| &mut link.clock);
        if self.link.core_reset.val() {
            self.echoes.clear();
        }
    }

    /// Sends bytes with random gaps, collects the answer with random stalls, and returns it once
    /// it is known to be the twin's.
    fn send(&mut self, bytes: &[u8]) -> Option<Frame> {
        let (session, mut expected) = (self.twin.session(), Vec::new());
        bytes.iter().for_each(|&byte| self.twin.receive(byte, &mut expected));
        if self.twin.session() != session {
            self.twin_echoes.clear();
        }

        let (mut unsent, mut answer, mut quiet) = (bytes.iter(), Vec::new(), 0);
        while quiet < 400 {
            let byte = self.random.random_bool(0.9).then(|| unsent.next()).flatten();
            self.link.rx_valid.next = byte.is_some();
            self.link.rx_data.next = bits_as(*byte.unwrap_or(&0x55));
            self.link.tx_ready.next = self.random.random_bool(0.8);
            if self.link.tx_valid.val() && self.link.tx_ready.next {
                answer.push(self.link.tx_data.val().index() as u8);
            }
            quiet = if byte.is_some() || self.link.tx_valid.val() { 0 } else { quiet + 1 };
            self.tick();
        }

        let read = |bytes: &[u8]| {
            let mut decoder = Decoder::default();
            let frames = bytes.iter().filter_map(|&byte| decoder.push(byte));
            let frames: Vec<_> = frames.map(|frame| Frame { ticks: 0, ..frame.unwrap() }).collect();
            (frames, bytes.iter().filter(|&&byte| byte == DELIMITER).count())
        };
        assert_eq!(read(&answer), read(&expected));
        read(&answer).0.pop()
    }

    fn request(&mut self, frame: &Frame) -> Frame {
        let mut bytes = Vec::new();
        frame.encode(&mut bytes);
        self.send(&bytes).unwrap()
    }

    /// Lets both cores take up to `count` words, and return what their links have room for.
    fn echo(&mut self, mut count: usize) {
        self.twin_echoes.extend(std::iter::from_fn(|| self.twin.take_command()).take(count));
        while self.twin_echoes.front().is_some_and(|&word| self.twin.offer_reply(word)) {
            self.twin_echoes.pop_front();
        }
        let mut quiet = 0;
        while quiet < 30 {
            quiet += 1;
            self.link.reply_valid.next = !self.echoes.is_empty();
            self.link.reply_data.next = bits_as(*self.echoes.front().unwrap_or(&0));
            if self.link.reply_ready.val() && self.echoes.pop_front().is_some() {
                quiet = 0;
            }
            self.link.command_ready.next = count > 0 && self.random.random_bool(0.7);
            if self.link.command_valid.val() && self.link.command_ready.next {
                self.echoes.push_back(self.link.command_data.val().index() as u32);
                (count, quiet) = (count - 1, 0);
            }
            self.tick();
        }
        (self.link.command_ready.next, self.link.reply_valid.next) = (false, false);
    }

    fn words(&mut self, count: usize) -> Vec<u32> {
        let (set, keep) =
            *[(0, !0), (0x0101_0101, !0), (0, 0xff00)].choose(&mut self.random).unwrap();
        (0..count).map(|_| (self.random.random::<u32>() | set) & keep).collect()
    }
}

#[test]
fn full_queues_and_the_longest_frames_match_the_twin() {
    let mut pair = Pair::new(1);
    let mut reply = pair.request(&Frame::new(Kind::Open, 9));
    let mut offer = |pair: &mut Pair, count, window| {
        let (offset, ack) = (reply.ack, reply.offset + reply.words.len() as u16);
        let words = pair.words(count);
        reply = pair.request(&Frame { offset, ack, window, words, ..Frame::new(Kind::Data, 9) });
        (reply.ack - offset, reply.words.len())
    };
    for (count, taken) in [(MAX_WORDS, 992), (MAX_WORDS, 992), (65, 0), (64, 64), (1, 0)] {
        assert_eq!(offer(&mut pair, count, 1), (taken, 0));
    }
    pair.echo(usize::MAX);
    assert_eq!(offer(&mut pair, 100, 0), (100, 0));
    for returned in [MAX_WORDS, MAX_WORDS, 164, 0] {
        pair.echo(usize::MAX);
        assert_eq!(offer(&mut pair, 0, u16::MAX), (0, returned));
    }
}

#[test]
fn damaged_stale_and_foreign_frames_match_the_twin() {
    let mut pair = Pair::new(2);
    let mut last = pair.request(&Frame::new(Kind::Open, 1));
    let (mut complaints, mut words_returned) = (0, 0);
    for sequence in 0..=u8::MAX {
        let random = &mut Random::seed_from_u64(sequence.into());
        let kinds = [(Kind::Data, 16), (Kind::Open, 2), (Kind::Reply, 1)];
        let frame = Frame {
            kind: kinds.choose_weighted(random, |kind| kind.1).unwrap().0,
            sequence,
            session: last.session + u32::from(random.random_bool(0.15)),
            offset: last.ack + u16::from(random.random_bool(0.1)),
            ack: last.offset + random.random_range(0..=last.words.len() as u16),
            window: random.random_range(0..80),
            ticks: 0,
            words: pair.words(*[0, 1, 5, 63, 70].choose(random).unwrap()),
        };
        let mut bytes = Vec::new();
        frame.encode(&mut bytes);
        // No fault here splits a frame in two: those would share one answer in hardware.
        let at = random.random_range(1..bytes.len() - 1);
        match random.random_range(0..10) {
            0 => bytes[at] = random.random_range(1..=255),
            1 => bytes.insert(at, random.random_range(1..=255)),
            2 => drop(bytes.drain(at..bytes.len() - 1)),
            _ => {}
        }
        if let Some(reply) = pair.send(&bytes) {
            complaints += usize::from(reply.kind == Kind::Damaged);
            words_returned += reply.words.len();
            last = reply;
        }
        pair.echo(random.random_range(0..60));
    }
    assert!(complaints > 50 && words_returned > 1000, "{complaints}, {words_returned}");
}

#[test]
fn a_reset_closes_the_session_and_time_goes_on() {
    let mut pair = Pair::new(3);
    pair.request(&Frame::new(Kind::Open, 5));
    assert!(pair.link.connected.val());
    pair.link.reset.next = true;
    (0..CLOCKS_PER_TICK).for_each(|_| pair.tick());
    assert!(pair.link.core_reset.val() && !pair.link.connected.val());
    assert_eq!(pair.link.composer.ticks.val(), 1);
    pair.link.reset.next = false;
    pair.twin = Endpoint::default();
    assert_eq!(pair.request(&Frame::new(Kind::Data, 5)).session, 0);
}
