//! A hostile cable between the `nibble` command and a virtual board.

use std::io::{ErrorKind, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use serialport::{SerialPort, TTYPort};

use crate::noise::{Noise, Weather};

#[derive(Default)]
struct Gate {
    passed: AtomicUsize,
    limit: usize,
    unplugged: AtomicBool,
}

/// Dropping it pulls the plug.
pub struct Relay {
    pub device: String,
    gate: Arc<Gate>,
    threads: Vec<JoinHandle<()>>,
    _terminal: TTYPort,
}

impl Relay {
    /// Swallows everything for the board after the first `limit` bytes.
    pub fn new(board_port: &str, weather: Weather, seed: u64, limit: usize) -> Self {
        let _alone = crate::rig::SPAWNING.lock();
        let timeout = Duration::from_millis(50);
        let port = serialport::new(board_port, 921_600).exclusive(false).timeout(timeout);
        let (board, (host, terminal)) = (port.open_native().unwrap(), TTYPort::pair().unwrap());
        let gate = Arc::new(Gate { limit, ..Gate::default() });
        let pump = |from: &TTYPort, to: &TTYPort, to_board: bool| {
            let (from, to) = (from.try_clone_native().unwrap(), to.try_clone_native().unwrap());
            let (noise, gate) = (Noise::new(weather, 2 * seed + u64::from(to_board)), gate.clone());
            thread::spawn(move || pump(from, to, noise, &gate, to_board))
        };
        let threads = vec![pump(&host, &board, true), pump(&board, &host, false)];
        let device = format!("uart:{}", terminal.name().unwrap());
        Self { device, gate, threads, _terminal: terminal.try_clone_native().unwrap() }
    }

    /// Waits until the host has sent this many bytes.
    pub fn wait_for(&self, bytes: usize) {
        let start = Instant::now();
        while self.gate.passed.load(Relaxed) < bytes {
            assert!(start.elapsed() < crate::rig::HANG, "the host has stopped sending");
            thread::sleep(Duration::from_millis(2));
        }
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.gate.unplugged.store(true, Relaxed);
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

fn pump(mut from: TTYPort, mut to: TTYPort, mut noise: Noise, gate: &Gate, to_board: bool) {
    let mut buffer = [0; 4096];
    while !gate.unplugged.load(Relaxed) {
        let count = match from.read(&mut buffer) {
            Err(error) if error.kind() == ErrorKind::TimedOut => 0,
            read => read.unwrap(),
        };
        let mut ready = Vec::new();
        for &byte in &buffer[..count] {
            if to_board && gate.passed.fetch_add(1, Relaxed) >= gate.limit {
                continue;
            }
            let (bytes, stall) = noise.pass(byte);
            if !stall.is_zero() {
                to.write_all(&std::mem::take(&mut ready)).unwrap();
                thread::sleep(stall);
            }
            ready.extend(bytes);
        }
        to.write_all(&ready).unwrap();
    }
}
