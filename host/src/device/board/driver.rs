//! A core on a board, as a [`Device`].

use std::sync::Arc;
use std::time::Duration;

use nibble_protocol::command::{
    Command, Header, Identity, MAX_PAYLOAD, Progress, ReplyError, Transfer, row_words,
};
use nibble_protocol::{Counters, Couplings, Outcome, ParamError, Run, SLOTS, Width, run_cycles};

use super::link::{LONGEST_PAUSE, Link};
use super::{BoardError, Fault, Transport, transport};
use crate::Monitor;
use crate::device::{Device, DeviceError, DeviceInfo, DeviceSpec};

/// Clocks that any command may take, on top of those that grow with the problem.
const SPARE_CLOCKS: u64 = 1 << 17;
/// Clearing or summing the weights takes two clocks a packed word; this leaves a wide margin.
const CLOCKS_PER_WEIGHT_WORD: u64 = 8;

/// A connected board. After an error, the next [`Device::load`] connects afresh.
///
/// ```no_run
/// use nibble::Monitor;
/// use nibble::device::board::Board;
///
/// let mut board = Board::open(&"uart:/dev/ttyUSB1".parse()?, None, &Monitor::default())?;
/// println!("{} flips agree with the model", board.self_test()?.flips);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Board {
    name: String,
    link: Link,
    info: DeviceInfo,
    loaded: Option<Arc<Couplings>>,
    failed: bool,
}

impl Board {
    /// Opens the board that `spec` names; see [`Self::connect`].
    pub fn open(
        spec: &DeviceSpec,
        width: Option<Width>,
        monitor: &Monitor,
    ) -> Result<Self, BoardError> {
        let name = transport::name(spec);
        let transport = transport::open(spec).map_err(|fault| BoardError::new(&name, fault))?;
        Self::connect(&name, transport, width, monitor)
    }

    /// Resets the core behind `transport`, and checks its protocol version and, if one is given,
    /// its width. Errors begin with `name`. Stopping `monitor` ends any wait with an error.
    pub fn connect(
        name: &str,
        transport: Box<dyn Transport>,
        width: Option<Width>,
        monitor: &Monitor,
    ) -> Result<Self, BoardError> {
        let speed = transport.bytes_per_second();
        let mut link = Link::new(transport, monitor);
        let identity = greet(&mut link, width).map_err(|fault| BoardError::new(name, fault))?;
        let info = DeviceInfo::new(identity.params, identity.clock_hz, Some(speed));
        Ok(Self { name: name.into(), link, info, loaded: None, failed: false })
    }

    /// The board, as `--device` names it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Gives up on the session, since nobody knows how far the failed work got.
    pub(super) fn fail(&mut self, fault: Fault) -> DeviceError {
        (self.failed, self.loaded) = (true, None);
        BoardError::new(&self.name, fault).into()
    }

    fn plan(&self, variables: usize) -> Transfer {
        Transfer::new(self.info.core.width(), variables, MAX_PAYLOAD + 1)
    }

    fn send_couplings(&mut self, couplings: &Couplings) -> Result<(), Fault> {
        let width = self.info.core.width();
        if self.failed && greet(&mut self.link, Some(width))?.params != self.info.core {
            return Err(Fault::Reset);
        }
        self.failed = false;
        let (mut commands, expected) = self.plan(couplings.variables).load_couplings(couplings);
        commands.push(Command::checksum());
        let words = (row_words(width, couplings.variables) * couplings.variables) as u64;
        let patience = SPARE_CLOCKS + CLOCKS_PER_WEIGHT_WORD * words;
        match execute(&mut self.link, &commands, patience)?[commands.len() - 1][0] {
            found if found == expected => Ok(()),
            found => Err(Fault::Checksum { found, expected }),
        }
    }

    fn run_batch(
        &mut self,
        plan: Transfer,
        runs: &[Run],
        steps: u32,
        outcomes: &mut [Outcome],
    ) -> Result<Counters, Fault> {
        let loads = runs.iter().enumerate().flat_map(|(slot, run)| plan.load_run(slot, run));
        let commands: Vec<_> = loads.chain([Command::start(runs.len(), steps)]).collect();
        execute(&mut self.link, &commands, SPARE_CLOCKS)?;
        let counters = self.wait(run_cycles(steps))?;

        let reads: Vec<_> = (0..runs.len()).flat_map(|slot| plan.read_outcome(slot)).collect();
        let payloads = execute(&mut self.link, &reads, SPARE_CLOCKS)?;
        for (outcome, payloads) in
            outcomes.iter_mut().zip(payloads.chunks(reads.len() / runs.len()))
        {
            *outcome = plan.outcome(payloads)?;
        }
        Ok(counters)
    }

    /// Polls until a batch of this many clocks has ended.
    fn wait(&mut self, clocks: u64) -> Result<Counters, Fault> {
        let deadline = self.link.clocks() + clocks + SPARE_CLOCKS;
        let due = Duration::from_secs_f64(clocks as f64 / f64::from(self.info.clock_hz.max(1)));
        let start = self.link.transport().now();
        loop {
            // A virtual board is far slower than its nominal clock, so polls then thin out.
            let waited = self.link.transport().now() - start;
            let pause = due.checked_sub(waited).unwrap_or(waited / 8);
            self.link.transport().pause(pause.min(LONGEST_PAUSE));

            let overdue = self.link.clocks() > deadline;
            let payloads = execute(&mut self.link, &[Command::progress()], SPARE_CLOCKS)?;
            match Progress::decode(&payloads[0])? {
                Progress { running: false, counters } => return Ok(counters),
                _ if overdue => return Err(Fault::Stalled),
                _ => {}
            }
        }
    }
}

impl Device for Board {
    fn info(&self) -> DeviceInfo {
        self.info
    }

    fn load(&mut self, couplings: &Arc<Couplings>) -> Result<(), DeviceError> {
        if self.loaded.as_ref() != Some(couplings) {
            couplings.check(self.info.core)?;
            self.send_couplings(couplings).map_err(|fault| self.fail(fault))?;
            self.loaded = Some(Arc::clone(couplings));
        }
        Ok(())
    }

    fn run(
        &mut self,
        runs: &[Run],
        steps: u32,
        outcomes: &mut [Outcome],
    ) -> Result<Counters, DeviceError> {
        let variables = self.loaded.as_ref().ok_or(DeviceError::NotLoaded)?.variables;
        let (value, range) = (runs.len() as i64, 1..=SLOTS.min(outcomes.len()) as i64);
        if !range.contains(&value) {
            return Err(ParamError::OutOfRange { what: "the run count", value, range }.into());
        }
        runs.iter().try_for_each(|run| run.check(self.info.core.width(), variables))?;
        self.run_batch(self.plan(variables), runs, steps, outcomes)
            .map_err(|fault| self.fail(fault))
    }
}

/// Opens a session, and refuses a bitstream that is not the one needed.
fn greet(link: &mut Link, wanted: Option<Width>) -> Result<Identity, Fault> {
    link.open()?;
    let bits = wanted.unwrap_or_default();
    let bitstream = format!("bitstreams/nibble-{bits}bit-{}.bit", link.transport().top());
    // Another version's identity may have another length, so only its first word is relied on.
    let command = Command::identify();
    let reply = link.transfer(command.words(), 1 + MAX_PAYLOAD, SPARE_CLOCKS, has_replies(1))?;
    let identity = match Identity::decode(&reply[1..]) {
        Err(ReplyError::Version(found)) => return Err(Fault::Version { found, bitstream }),
        other => other?,
    };
    match (identity.params.width(), wanted) {
        (found, Some(wanted)) if found != wanted => Err(Fault::Width { found, wanted, bitstream }),
        _ => Ok(identity),
    }
}

/// Streams `commands` to the core, and returns the payload of each reply.
fn execute(link: &mut Link, commands: &[Command], patience: u64) -> Result<Vec<Vec<u32>>, Fault> {
    let words: Vec<u32> = commands.iter().flat_map(Command::words).copied().collect();
    let expected = commands.iter().map(Command::reply_words).sum();
    let replies = link.transfer(&words, expected, patience, has_replies(commands.len()))?;
    let mut rest = &replies[..];
    let payload = |command: &Command| {
        let reply;
        (reply, rest) = rest.split_at(reply_length(rest[0]));
        Ok(command.payload(reply)?.to_vec())
    };
    commands.iter().map(payload).collect()
}

fn reply_length(header: u32) -> usize {
    1 + usize::from(Header::from(header).length)
}

/// Tells when a growing stream holds `count` whole replies. A refusal is shorter than expected.
fn has_replies(mut count: usize) -> impl FnMut(&[u32]) -> bool {
    let mut end = 0;
    move |words| {
        while count > 0 && end < words.len() {
            (count, end) = (count - 1, end + reply_length(words[end]));
        }
        count == 0 && end <= words.len()
    }
}
