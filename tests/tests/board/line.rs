//! A faulty line to a virtual board, in simulated time.

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use nibble::Monitor;
use nibble::device::board::{Board, BoardError, Transport};
use nibble_hdl::serve::VirtualBoard;

use crate::noise::{Mishap, Noise, Weather};

/// Makes the virtual board's two clocks a bit about as fast as the real line.
const CLOCK: Duration = Duration::from_nanos(540);
/// No host here needs a twentieth of this on a clean line.
const HANG: Duration = Duration::from_secs(600);

/// One direction of the line: bytes, each with the time from which it may arrive.
struct Lane {
    noise: Noise,
    in_flight: VecDeque<(Instant, Vec<u8>)>,
}

impl Lane {
    fn new(weather: Weather, seed: u64) -> Self {
        Self { noise: Noise::new(weather, seed), in_flight: VecDeque::new() }
    }

    fn put(&mut self, bytes: &[u8], now: Instant) {
        for &byte in bytes {
            let (bytes, stall) = self.noise.pass(byte);
            self.in_flight.push_back((now + stall, bytes));
        }
    }

    fn take(&mut self, now: Instant) -> Vec<u8> {
        let due = self.in_flight.iter().take_while(|(time, _)| *time <= now).count();
        self.in_flight.drain(..due).flat_map(|(_, bytes)| bytes).collect()
    }
}

struct World {
    board: VirtualBoard,
    to_board: Lane,
    to_host: Lane,
    now: Instant,
    hung_at: Instant,
}

impl World {
    fn step(&mut self) {
        assert!(self.now < self.hung_at, "the host hangs");
        self.board.send(&self.to_board.take(self.now));
        if self.board.is_idle() {
            self.now += Duration::from_micros(100);
        } else {
            let mut bytes = Vec::new();
            self.now += CLOCK * self.board.step(&mut bytes).unwrap() as u32;
            self.to_host.put(&bytes, self.now);
        }
    }
}

/// One board serves every host in turn, so each also meets what the last one left behind.
#[derive(Clone)]
pub struct Line(Arc<Mutex<World>>);

impl Line {
    pub fn new(board: VirtualBoard, weather: Weather) -> Self {
        let (to_board, to_host) = (Lane::new(weather, 1), Lane::new(weather, 2));
        let now = Instant::now();
        Self(Arc::new(Mutex::new(World { board, to_board, to_host, now, hung_at: now })))
    }

    /// A new host, which must be done within [`HANG`].
    pub fn connect(&self) -> Result<Board, BoardError> {
        let hung_at = self.now() + HANG;
        self.0.lock().unwrap().hung_at = hung_at;
        Board::connect("line", Box::new(self.clone()), None, &Monitor::default())
    }

    /// The faults so far, on the way to the board and on the way back.
    pub fn mishaps(&self) -> [Vec<Mishap>; 2] {
        let world = self.0.lock().unwrap();
        [&world.to_board, &world.to_host].map(|lane| lane.noise.mishaps.clone())
    }
}

impl Transport for Line {
    fn send(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let world = &mut *self.0.lock().unwrap();
        world.to_board.put(bytes, world.now);
        Ok(bytes.len())
    }

    fn receive(&mut self, bytes: &mut Vec<u8>, timeout: Duration) -> io::Result<()> {
        let world = &mut *self.0.lock().unwrap();
        let end = world.now + timeout;
        while bytes.is_empty() && world.now < end {
            world.step();
            bytes.extend(world.to_host.take(world.now));
        }
        Ok(())
    }

    fn bytes_per_second(&self) -> f64 {
        92_160.0
    }

    fn now(&self) -> Instant {
        self.0.lock().unwrap().now
    }

    fn pause(&mut self, duration: Duration) {
        let world = &mut *self.0.lock().unwrap();
        let end = world.now + duration;
        while world.now < end {
            world.step();
        }
    }
}
