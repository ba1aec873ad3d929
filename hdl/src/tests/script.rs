//! What a test does to a core's pins.

use nibble_protocol::command::{Command, Transfer};
use nibble_protocol::{Couplings, Run, Width};

/// `bench.v` numbers these in the same order.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Action {
    /// Offers a word until it is taken.
    Send(u32),
    /// Waits until the latest command has been answered and no batch is running.
    Finish,
    Pause(u32),
    /// Raises the reset pin for one clock.
    Reset,
    /// From now on each stream stalls on about this many clocks in 256.
    Stall(u32),
}

#[derive(Debug, Clone, Default)]
pub struct Script(pub Vec<Action>);

impl Script {
    pub fn act(&mut self, action: Action) {
        self.0.push(action);
    }

    pub fn words(&mut self, words: &[u32]) {
        self.0.extend(words.iter().copied().map(Action::Send));
    }

    pub fn send(&mut self, commands: impl IntoIterator<Item = Command>) {
        commands.into_iter().for_each(|command| self.words(command.words()));
    }

    /// Loads and checksums couplings in commands of at most `max_words`.
    pub fn load(&mut self, width: Width, couplings: &Couplings, max_words: usize) -> Transfer {
        let transfer = Transfer::new(width, couplings.variables, max_words);
        self.send(transfer.load_couplings(couplings).0);
        self.send([Command::checksum()]);
        transfer
    }

    pub fn start(&mut self, transfer: Transfer, runs: &[Run], steps: u32) {
        // Slot 0 goes last, as it is the first that the batch reads.
        for (slot, run) in runs.iter().enumerate().rev() {
            self.send(transfer.load_run(slot, run));
        }
        self.send([Command::start(runs.len(), steps)]);
    }

    /// Waits for the batch, then reads its counters and outcomes.
    pub fn collect(&mut self, transfer: Transfer, runs: usize) {
        self.act(Action::Finish);
        self.send([Command::progress()]);
        self.send((0..runs).flat_map(|slot| transfer.read_outcome(slot)));
        self.act(Action::Finish);
    }

    pub fn batch(&mut self, transfer: Transfer, runs: &[Run], steps: u32) {
        self.start(transfer, runs, steps);
        self.collect(transfer, runs.len());
    }

    /// One action a line, for `$readmemh`.
    pub fn hex(&self) -> String {
        let line = |action: &Action| match *action {
            Action::Send(word) => format!("1{word:08x}\n"),
            Action::Finish => "200000000\n".into(),
            Action::Pause(clocks) => format!("3{clocks:08x}\n"),
            Action::Reset => "400000000\n".into(),
            Action::Stall(share) => format!("5{share:08x}\n"),
        };
        self.0.iter().map(line).chain(["000000000\n".into()]).collect()
    }
}
