//! The host's driver against the UART top's RTL, over a faulty line and in simulated time.

use std::collections::{BTreeMap, VecDeque};
use std::io;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use nibble::Monitor;
use nibble::device::board::{Board, Transport};
use nibble::device::{Device, DeviceError, Model};
use nibble_hdl::board::Top;
use nibble_hdl::serve::{Simulator, VirtualBoard};
use nibble_protocol::{CoreParams, Counters, Couplings, Outcome, Run, Schedule, Weight, Width};
use nibble_tests::installed;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::noise::{Mishap, Noise, Weather};

/// Makes the virtual board's two clocks a bit about as fast as the real line.
const CLOCK: Duration = Duration::from_nanos(540);
/// No job here takes a second on a clean line.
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
struct Line(Arc<Mutex<World>>);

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

fn params() -> CoreParams {
    CoreParams::new(Width::Four, 32).unwrap()
}

/// Loads a random problem and runs one batch on it.
fn job(
    device: &mut dyn Device,
    seed: u64,
    size: usize,
) -> Result<(Vec<Outcome>, Counters), DeviceError> {
    let mut random = Random::seed_from_u64(seed);
    let pairs = (0..size as u16).flat_map(|j| (0..j).map(move |i| (i, j)));
    let weights = pairs.map(|(i, j)| Weight { i, j, value: random.random_range(-8..8) }).collect();
    device.load(&Arc::new(Couplings { variables: size, zero_point: 3, weights }))?;
    let run = |_| Run {
        schedule: Schedule {
            seed: random.random_range(1..999),
            amplitude: 200,
            tenure: 2,
            ..Schedule::default()
        },
        state: (0..size).map(|_| random.random::<bool>()).collect(),
        fields: (0..size).map(|_| random.random_range(-300..300)).collect(),
    };
    let runs: Vec<_> = (0..size / 4).map(run).collect();
    let mut outcomes = vec![Outcome::default(); runs.len()];
    let counters = device.run(&runs, 12, &mut outcomes)?;
    Ok((outcomes, counters))
}

/// Runs `jobs` jobs, or a fiftieth of them without Verilator, and checks every answer against the
/// model's. Returns the errors, and the fewest faults of any one kind in either direction.
fn weather_out(weather: Weather, jobs: u64, size: usize) -> (Vec<String>, Option<usize>) {
    let cache = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("nibble");
    let quick = installed("verilator");
    let (simulator, jobs) = if quick {
        (Simulator::Verilator(cache), jobs)
    } else {
        (Simulator::RustHdl, jobs.div_ceil(50))
    };
    let board = VirtualBoard::new(params(), Top::Uart, &simulator).unwrap();
    let (to_board, to_host, now) = (Lane::new(weather, 1), Lane::new(weather, 2), Instant::now());
    let line = Line(Arc::new(Mutex::new(World { board, to_board, to_host, now, hung_at: now })));
    let monitor = Monitor::default();
    let mut errors = Vec::new();
    for seed in 0..jobs {
        let hung_at = line.now() + HANG;
        line.0.lock().unwrap().hung_at = hung_at;
        let board = Board::connect("line", Box::new(line.clone()), Some(Width::Four), &monitor);
        match board.map_err(DeviceError::from).and_then(|mut board| job(&mut board, seed, size)) {
            Ok(answer) => {
                assert_eq!(answer, job(&mut Model::new(params(), &monitor), seed, size).unwrap());
            }
            Err(error) => errors.push(error.to_string()),
        }
    }

    let world = line.0.lock().unwrap();
    let mut counts = BTreeMap::new();
    for (direction, lane) in [("to board", &world.to_board), ("to host", &world.to_host)] {
        for kind in Mishap::ALL {
            let count = lane.noise.mishaps.iter().filter(|&&mishap| mishap == kind).count();
            counts.insert((direction, kind), count);
        }
    }
    let (faults, failed) = (counts.values().sum::<usize>(), errors.len());
    println!("{weather:?}: {jobs} runs, {faults} faults, {failed} errors, {:?}", world.now - now);
    (errors, counts.into_values().min().filter(|_| quick))
}

#[test]
fn a_thousand_faults_each_way_change_no_answer() {
    let (errors, fewest) = weather_out(Weather::single_bytes(1.0 / 200.0), 500, 8);
    assert_eq!(errors, [""; 0]);
    assert!(fewest.is_none_or(|faults| faults * Mishap::ALL.len() >= 1000));
}

#[test]
fn at_one_fault_in_2000_bytes_every_run_finishes() {
    let (errors, fewest) = weather_out(Weather::single_bytes(1.0 / 2000.0), 100, 32);
    assert_eq!(errors, [""; 0]);
    assert_ne!(fewest, Some(0));
}

#[test]
fn bursts_replays_and_long_stalls_end_in_the_answer_or_an_error() {
    let weather = Weather { rate: 1.0 / 300.0, burst: 150, longest_stall: Duration::from_secs(6) };
    let (errors, fewest) = weather_out(weather, 150, 8);
    assert!(fewest.is_none_or(|faults| faults > 0 && (1..120).contains(&errors.len())));
    let causes = ["no answer from the board", "keep arriving damaged", "taken over"];
    for error in errors {
        assert!(causes.iter().any(|cause| error.contains(cause)), "{error}");
    }
}

#[test]
fn a_hopeless_line_ends_in_an_error() {
    let (errors, _) = weather_out(Weather::single_bytes(0.2), 5, 8);
    assert!(
        !errors.is_empty() && errors.iter().all(|error| error.contains("keep arriving damaged"))
    );
}
