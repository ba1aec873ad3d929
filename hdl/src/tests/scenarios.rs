//! The scripts that every simulator runs.

use nibble_protocol::command::{Command, Header, Opcode, Transfer};
use nibble_protocol::{Cooling, CoreParams, Couplings, Run, SLOTS, Schedule, State, Weight, Width};
use rand::Rng;

use super::script::{Action, Script};

/// Couples about `density` of the pairs, with weights from the whole range.
pub fn couplings(rng: &mut impl Rng, width: Width, variables: usize, density: f64) -> Couplings {
    let mut weights = Vec::new();
    for j in 0..variables as u16 {
        for i in 0..j {
            if rng.random_bool(density) {
                let value = rng.random_range(width.min_weight()..=width.max_weight()) as i16;
                weights.push(Weight { i, j, value });
            }
        }
    }
    Couplings { variables, zero_point: rng.random_range(-40..=40), weights }
}

/// Runs whose fields and noise are about `scale`, some cooling to nothing within `steps`.
pub fn runs(
    rng: &mut impl Rng,
    variables: usize,
    count: usize,
    scale: i32,
    steps: u32,
) -> Vec<Run> {
    let run = |_| {
        let amplitude = rng.random_range(0..=scale as u32);
        let cooling = f64::from(amplitude) / f64::from(steps + 1) * rng.random_range(0.0..2.0);
        let schedule = Schedule {
            seed: rng.random_range(1..=u32::MAX),
            amplitude,
            cooling: Cooling::saturating_from_num(cooling),
            tenure: rng.random_range(1..=4),
            tenure_spread: rng.random_range(0..=12),
        };
        let state = (0..variables).map(|_| rng.random()).collect();
        let fields = (0..variables).map(|_| rng.random_range(-scale..=scale)).collect();
        Run { schedule, state, fields }
    };
    (0..count).map(run).collect()
}

/// A size of field at which weights and noise both matter.
pub fn usual_scale(width: Width) -> i32 {
    4 * (width.max_weight() << width.fraction_bits())
}

/// A full batch on a dense problem that fills the core.
pub fn full_batch(rng: &mut impl Rng, params: CoreParams, steps: u32) -> Script {
    let (width, lanes) = (params.width(), params.lanes());
    let mut script = Script::default();
    script.send([Command::identify()]);
    let transfer = script.load(width, &couplings(rng, width, lanes, 0.9), 256);
    script.batch(transfer, &runs(rng, lanes, SLOTS, usual_scale(width), steps), steps);
    script
}

/// Ever smaller problems over what the last one left, under back-pressure. The smallest have every
/// lane tabu at times, and the last has no steps.
pub fn shrinking(rng: &mut impl Rng, params: CoreParams, steps: u32) -> Script {
    let (width, lanes) = (params.width(), params.lanes());
    let mut script = Script::default();
    let problems =
        [(lanes - 1, 0.02, steps), (lanes / 2 + 3, 0.7, steps), (3, 1.0, 12), (1, 1.0, 0)];
    for (variables, density, steps) in problems {
        script.act(Action::Stall(rng.random_range(30..130)));
        let transfer = script.load(width, &couplings(rng, width, variables, density), 32);
        let count = rng.random_range(1..=4);
        script.batch(transfer, &runs(rng, variables, count, usual_scale(width), steps), steps);
    }
    script
}

/// The most negative and positive weights, zero points, fields, noise and tenures.
pub fn extremes(rng: &mut impl Rng, params: CoreParams, steps: u32) -> Script {
    let (width, variables) = (params.width(), 12);
    let mut script = Script::default();
    for zero_point in [-width.max_zero_point(), 0, width.max_zero_point()] {
        let mut couplings = Couplings { zero_point, ..couplings(rng, width, variables, 1.0) };
        for weight in &mut couplings.weights {
            let value = if rng.random_bool(0.7) { width.min_weight() } else { width.max_weight() };
            weight.value = value as i16;
        }
        let mut runs = runs(rng, variables, 6, 1, steps);
        let ends =
            [width.min_field(), width.min_field() + 1, width.max_field() - 1, width.max_field()];
        for (index, run) in runs.iter_mut().enumerate() {
            run.fields.fill_with(|| ends[rng.random_range(0..4)]);
            run.schedule.amplitude = [0, width.max_amplitude()][index % 2];
            run.schedule.cooling = [Cooling::ZERO, Cooling::DELTA, Cooling::MAX][index % 3];
        }
        // One key is just below full scale and the others just reach it.
        runs[0].state = State::zeros(variables);
        runs[0].fields.fill(width.max_field());
        runs[0].fields[7] -= i32::from(zero_point != 0);
        runs[5].schedule.tenure = Schedule::MAX_TENURE;
        runs[5].schedule.tenure_spread = Schedule::MAX_TENURE;
        let transfer = script.load(width, &couplings, 256);
        script.batch(transfer, &runs, steps);
    }
    script
}

/// Equal fields and no noise, so that every choice is a tie.
pub fn ties(rng: &mut impl Rng, params: CoreParams, steps: u32) -> Script {
    let (width, variables) = (params.width(), params.lanes());
    let mut script = Script::default();
    let transfer =
        script.load(width, &Couplings { variables, zero_point: 0, weights: vec![] }, 256);
    let mut runs = runs(rng, variables, 2, 0, steps);
    runs[1].schedule.tenure = Schedule::MAX_TENURE;
    script.batch(transfer, &runs, steps);
    script
}

/// Batches and commands cut short by the reset pin or command, each followed by a clean batch.
pub fn interruptions(rng: &mut impl Rng, params: CoreParams) -> Script {
    let (width, variables) = (params.width(), 9);
    let mut script = Script::default();
    let transfer = script.load(width, &couplings(rng, width, variables, 1.0), 256);
    for round in 0..4 {
        let runs = runs(rng, variables, 3, usual_scale(width), 6);
        if round < 2 {
            script.start(transfer, &runs, u32::MAX);
            script.act(Action::Pause(rng.random_range(70..130)));
            // Only the first three of these are accepted, and the repeated start does nothing.
            script.send([Command::progress(), Command::identify(), Command::start(1, 1)]);
            script.send([Command::checksum()].into_iter().chain(transfer.read_outcome(0)));
        }
        match round {
            0 => script.send([Command::reset()]),
            1 => script.act(Action::Pause(20)),
            2 => script.words(&transfer.load_run(0, &runs[0])[1].words()[..3]),
            _ => script.send([Command::checksum()]),
        }
        if round > 0 {
            script.act(Action::Pause(rng.random_range(5..15)));
            script.act(Action::Reset);
        }
        script.send([Command::progress(), Command::checksum(), Command::start(3, 5)]);
        script.batch(transfer, &runs, 6);
        script.send([Command::start(3, 6)]);
        script.collect(transfer, 1);
    }
    script
}

/// Commands with wrong opcodes, lengths and addresses, then a batch that must be none the worse.
pub fn nonsense(rng: &mut impl Rng, params: CoreParams, count: usize) -> Script {
    let (width, variables) = (params.width(), 7);
    let mut script = Script::default();
    let raw = |script: &mut Script, opcode: u8, argument: u16, payload: &[u32]| {
        script.words(&[Header { opcode, length: payload.len() as u8, argument }.into()]);
        script.words(payload);
    };
    let transfer = Transfer::new(width, variables, 256);
    let clean = runs(rng, variables, 2, usual_scale(width), 5);
    // Nothing has been configured yet.
    script.send([Command::checksum(), Command::start(1, 1)]);
    script.send(transfer.load_run(0, &clean[0]).into_iter().chain(transfer.read_outcome(0)));
    for argument in [0, params.lanes() as u16 + 1, u16::MAX] {
        raw(&mut script, Opcode::Configure as u8, argument, &[0]);
    }
    script.load(width, &couplings(rng, width, variables, 1.0), 256);
    script.send(transfer.load_run(0, &clean[0]));
    raw(&mut script, Opcode::Dense as u8, 0, &[0xffff, u32::MAX]);
    raw(&mut script, Opcode::Sparse as u8, u16::MAX, &[1 << 29 | 1]);
    raw(&mut script, Opcode::Dense as u8, 6, &[0; 255]);
    for (slot, span) in
        [(32, 1 << 16), (0, 2 << 16), (0, 1 << 16 | 1), (0, 1), (0, u32::MAX), (0, 0)]
    {
        raw(&mut script, Opcode::Read as u8, slot, &[span]);
    }
    for runs in [0, 33, 0x2001] {
        raw(&mut script, Opcode::Start as u8, runs, &[1]);
    }
    script.act(Action::Stall(60));
    for _ in 0..count {
        let opcode =
            [rng.random_range(0..14), Opcode::Dense as u8, Opcode::Sparse as u8, rng.random()];
        let opcode = opcode[rng.random_range(0..4)];
        let mask = [3, 0x2003_ffff, u32::MAX][rng.random_range(0..3)];
        let payload: Vec<u32> =
            (0..rng.random_range(0..5)).map(|_| rng.random::<u32>() & mask).collect();
        // These three would be valid, and would touch slots that hold nothing meaningful.
        let stateful = [Opcode::Configure, Opcode::Start, Opcode::Read].map(|opcode| opcode as u8);
        if !(stateful.contains(&opcode) && payload.len() == 1) {
            let argument = rng.random::<u16>() & [7, 63, u16::MAX][rng.random_range(0..3)];
            raw(&mut script, opcode, argument, &payload);
            script.words(&[0; 2][rng.random_range(0..3)..]);
        }
    }
    script.send([Command::checksum()]);
    script.batch(transfer, &clean, 5);
    script
}
