//! One frame and its reply: timeouts and retries.

use std::time::Duration;

use nibble_protocol::frame::{Decoder, Frame, KEEPALIVE_BYTES, Kind};

use crate::Monitor;
use crate::device::board::{Fault, Transport};

/// The longest single wait, which bounds the delay in noticing a stop.
const SLICE: Duration = Duration::from_millis(20);
/// A longer lapse than this is the host's own: it was suspended, or starved of the processor.
const LONGEST_LAPSE: Duration = Duration::from_millis(500);
const SHORTEST_TIMEOUT: Duration = Duration::from_millis(50);
/// The silence after which a board counts as dead. A slow one earns up to the second figure.
const PATIENCE: [Duration; 2] = [Duration::from_secs(5), Duration::from_secs(60)];
/// However slow the board, this many timeouts fit its patience.
const TIMEOUTS_IN_PATIENCE: u32 = 5;
/// Far below 256, so that sequence numbers stay unambiguous.
const MAX_RETRIES: u8 = 40;
const LONGEST_HOLD_OFF: Duration = Duration::from_millis(160);

/// The reply that ended an exchange.
pub(super) struct Answer {
    pub frame: Frame,
    /// It answers a retry, so the request or its own reply was lost.
    pub retried: bool,
}

/// The board shows signs of life even within a long frame, so all timeouts measure silence.
pub(super) struct Wire {
    pub transport: Box<dyn Transport>,
    pub monitor: Monitor,
    decoder: Decoder,
    sequence: u8,
    /// The longest silence in recent exchanges that went well.
    usual_silence: Duration,
}

/// The times within one exchange.
#[derive(Default)]
struct Stopwatch {
    total: Duration,
    since_heard: Duration,
    since_sent: Duration,
    longest_silence: Duration,
}

impl Stopwatch {
    fn advance(&mut self, lapse: Duration) {
        self.total += lapse;
        self.since_heard += lapse;
        self.since_sent += lapse;
        self.longest_silence = self.longest_silence.max(self.since_heard);
    }
}

impl Wire {
    pub fn new(transport: Box<dyn Transport>, monitor: &Monitor) -> Self {
        let (monitor, decoder) = (monitor.clone(), Decoder::default());
        Self { transport, monitor, decoder, sequence: 0, usual_silence: Duration::ZERO }
    }

    /// Sends `request` and waits for a reply that `fits`.
    ///
    /// A retry is an empty frame: its reply says what the board has, and a board that was merely
    /// slow is not buried under repeats.
    pub fn exchange(
        &mut self,
        mut request: Frame,
        fits: impl Fn(&Frame) -> bool,
    ) -> Result<Answer, Fault> {
        let patience = (8 * self.usual_silence).clamp(PATIENCE[0], PATIENCE[1]);
        let longest_timeout = patience / TIMEOUTS_IN_PATIENCE;
        let mut timeout = (SHORTEST_TIMEOUT + 2 * self.usual_silence).min(longest_timeout);
        // Bounds the wait on a line that is never silent, but never makes sense either.
        let signs_of_life =
            4 * (request.words.len() + usize::from(request.window)) / KEEPALIVE_BYTES;
        let deadline = 2 * patience + longest_timeout * signs_of_life as u32;

        let (mut unsent, mut heard) = (Vec::new(), Vec::new());
        let first = self.queue(&mut request, &mut unsent);
        (request.words, request.window) = (Vec::new(), 0);
        let (mut watch, mut retries, mut damaged) = (Stopwatch::default(), 0, false);
        let mut then = self.transport.now();
        loop {
            // Damage needs no timeout, but a flood of it must not draw a flood of retries.
            let hold_off =
                (Duration::from_micros(100) * (1 << retries.min(12))).min(LONGEST_HOLD_OFF);
            self.step(&mut unsent, &mut heard, if damaged { hold_off.min(SLICE) } else { SLICE })?;
            let now = self.transport.now();
            watch.advance((now - std::mem::replace(&mut then, now)).min(LONGEST_LAPSE));
            if !heard.is_empty() {
                watch.since_heard = Duration::ZERO;
            }

            let mut answer = None;
            for found in heard.drain(..).filter_map(|byte| self.decoder.push(byte)) {
                match found {
                    Ok(frame) if frame.kind == Kind::Reply => {
                        if frame.sequence.wrapping_sub(first) <= retries && fits(&frame) {
                            answer
                                .get_or_insert(Answer { retried: frame.sequence != first, frame });
                        }
                    }
                    _ => damaged = true,
                }
            }
            if let Some(answer) = answer {
                if !answer.retried {
                    self.usual_silence = watch.longest_silence.max(self.usual_silence * 7 / 8);
                }
                return Ok(answer);
            }

            if watch.since_heard > patience {
                return Err(Fault::Silent(patience.as_secs()));
            } else if retries == MAX_RETRIES || watch.total > deadline {
                return Err(Fault::Garbled);
            }
            let timed_out = watch.since_heard.min(watch.since_sent) >= timeout;
            if unsent.is_empty() && (timed_out || damaged && watch.since_sent >= hold_off) {
                if timed_out {
                    timeout = (2 * timeout).min(longest_timeout);
                }
                self.queue(&mut request, &mut unsent);
                (watch.since_sent, retries, damaged) = (Duration::ZERO, retries + 1, false);
            }
        }
    }

    /// Gives `frame` the next sequence number, and returns that.
    fn queue(&mut self, frame: &mut Frame, unsent: &mut Vec<u8>) -> u8 {
        self.sequence = self.sequence.wrapping_add(1);
        frame.sequence = self.sequence;
        frame.encode(unsent);
        self.sequence
    }

    /// Sends what the transport will take, then listens.
    fn step(
        &mut self,
        unsent: &mut Vec<u8>,
        heard: &mut Vec<u8>,
        wait: Duration,
    ) -> Result<(), Fault> {
        if self.monitor.stopped() {
            return Err(Fault::Stopped);
        }
        if !unsent.is_empty() {
            unsent.drain(..self.transport.send(unsent).map_err(Fault::Lost)?);
        }
        let wait = if unsent.is_empty() { wait } else { Duration::from_millis(1) };
        self.transport.receive(heard, wait).map_err(Fault::Lost)
    }
}
