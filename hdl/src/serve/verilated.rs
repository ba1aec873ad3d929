//! A design compiled by Verilator, running as a child process.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use super::StartError;
use super::pins::{Design, Pins};
use crate::{verilator, verilog};

const TOP: &str = "nibble_virtual_board";

pub(super) struct Verilated {
    child: Child,
    to_child: ChildStdin,
    from_child: ChildStdout,
    inputs: usize,
    outputs: usize,
}

impl Verilated {
    pub fn start<D: Design>(mut design: D, cache: &Path) -> Result<Self, StartError> {
        let (verilog, main) = (verilog::emit(&mut design, TOP)?, harness::<D>());
        let mut hasher = DefaultHasher::new();
        (&verilog, &main, std::env::consts::ARCH).hash(&mut hasher);
        let program = std::path::absolute(cache.join(format!("board-{:016x}", hasher.finish())))?;
        if !program.exists() {
            fs::create_dir_all(cache)?;
            // Boards that start together build their model once.
            let turn = File::create(program.with_extension("lock"))?;
            turn.lock()?;
            if !program.exists() {
                // Built elsewhere, since Verilator refuses a folder with a space in its path.
                let (folder, draft) = (tempfile::tempdir()?, program.with_extension("draft"));
                fs::copy(verilator::build(&verilog, TOP, &main, folder.path())?, &draft)?;
                fs::rename(draft, &program)?;
            }
        }
        let mut child =
            Command::new(program).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (to_child, from_child) =
            child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        Ok(Self { child, to_child, from_child, inputs: D::INPUTS.len(), outputs: D::OUTPUTS.len() })
    }
}

impl Drop for Verilated {
    fn drop(&mut self) {
        // If this process is killed instead, the child ends at the end of its input.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Pins for Verilated {
    fn clock(&mut self, inputs: &[u64]) -> io::Result<Vec<u64>> {
        let clocks = inputs.len() / self.inputs;
        let words = [clocks as u64].into_iter().chain(inputs.iter().copied());
        self.to_child.write_all(&words.flat_map(u64::to_ne_bytes).collect::<Vec<_>>())?;
        let mut outputs = vec![[0; 8]; clocks * self.outputs];
        self.from_child.read_exact(outputs.as_flattened_mut())?;
        Ok(outputs.into_iter().map(u64::from_ne_bytes).collect())
    }
}

/// C++ that reads a count of clocks and their inputs, and writes their outputs.
fn harness<D: Design>() -> String {
    let each = |ports: &[&str], line: &str| {
        ports.iter().map(|port| line.replace("PORT", port)).collect::<Vec<_>>().join(" ")
    };
    format!(
        r#"#include <cstdint>
#include <cstdio>
#include <vector>

#include "Vtop.h"

int main() {{
    Vtop top;
    uint64_t clocks;
    while (fread(&clocks, 8, 1, stdin) == 1) {{
        std::vector<uint64_t> inputs(clocks * {inputs}), outputs;
        if (fread(inputs.data(), 8, inputs.size(), stdin) != inputs.size()) return 1;
        for (auto input = inputs.begin(); input != inputs.end();) {{
            {drive} {low}
            top.eval();
            {sample} {high}
            top.eval();
        }}
        fwrite(outputs.data(), 8, outputs.size(), stdout);
        fflush(stdout);
    }}
}}
"#,
        inputs = D::INPUTS.len(),
        drive = each(D::INPUTS, "top.PORT = *input++;"),
        sample = each(D::OUTPUTS, "outputs.push_back(top.PORT);"),
        low = each(D::CLOCKS, "top.PORT = 0;"),
        high = each(D::CLOCKS, "top.PORT = 1;"),
    )
}
