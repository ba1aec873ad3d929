//! The text of one module.

use std::collections::{HashMap, HashSet};

use rust_hdl::prelude::*;

use super::expression::Printer;
use super::scope::{Child, Scope, Symbols, plain};
use super::statement::{Process, processes};

/// Everything after the module's name.
pub(super) fn print(scope: &Scope, code: &Verilog) -> Result<String, String> {
    let mut module = Module::default();
    match code {
        Verilog::Combinatorial(code) => module.translate(scope, code)?,
        Verilog::Wrapper(wrapper) => module.quote(scope, &wrapper.code),
        Verilog::Custom(code) => {
            module.procedural = scope.nets.iter().map(|net| plain(&net.name)).collect();
            module.quote(scope, code);
        }
        Verilog::Empty | Verilog::Blackbox(_) => {}
    }
    let ports: Vec<_> = scope.nets.iter().filter(|net| net.kind.is_parameter()).collect();
    let mut text = String::from(" (\n");
    for (index, port) in ports.iter().enumerate() {
        let name = plain(&port.name);
        let kind = match port.kind {
            AtomKind::InputParameter => "input wire".into(),
            AtomKind::InOutParameter => "inout wire".into(),
            _ => format!("output {}", module.keyword(&name)),
        };
        let comma = if index + 1 < ports.len() { "," } else { "" };
        text += &format!("    {kind} {}{name}{comma}{}\n", port.range(), port.layout());
    }
    text += ");\n";
    let sections = [module.declarations, module.logic, module.registers, module.instances];
    let indented = |lines: &Vec<String>| lines.iter().map(|line| format!("    {line}\n")).collect();
    let sections: Vec<String> =
        sections.iter().filter(|lines| !lines.is_empty()).map(indented).collect();
    Ok(text + &sections.join("\n") + "endmodule\n")
}

#[derive(Default)]
struct Module {
    declarations: Vec<String>,
    logic: Vec<String>,
    registers: Vec<String>,
    instances: Vec<String>,
    /// The signals that an `always` block writes.
    procedural: HashSet<String>,
    /// Children's inputs that are written straight into their port lists.
    direct: HashMap<String, String>,
}

impl Module {
    fn keyword(&self, name: &str) -> &'static str {
        if self.procedural.contains(name) { "reg" } else { "wire" }
    }

    /// Takes a block's own Verilog, which spells the ports as rust-hdl does.
    fn quote(&mut self, scope: &Scope, code: &str) {
        let mut code = code.trim().to_owned();
        for net in scope.nets.iter().rev() {
            code = code.replace(&net.name, &plain(&net.name));
            if let Some(digits) = &net.digits {
                let (name, width) = (plain(&net.name), net.width);
                self.declarations.push(format!("localparam {name} = {width}'h{digits};"));
            }
        }
        self.logic = code.lines().map(String::from).collect();
    }

    fn translate(&mut self, scope: &Scope, code: &[ast::VerilogStatement]) -> Result<(), String> {
        let mut printer = Printer::new(Symbols::new(scope)?);
        let processes = processes(&mut printer, code)?;
        self.declarations.extend(printer.constants.into_values());
        for (from, to) in printer.truncations {
            let (name, top, new_top) = (format!("low_{to}_of_{from}"), from - 1, to - 1);
            self.declarations.push(format!(
                "function [{new_top}:0] {name}(input [{top}:0] whole_value); \
                 {name} = whole_value[{new_top}:0]; endfunction"
            ));
        }

        let read: HashSet<_> = processes.iter().flat_map(|process| &process.reads).collect();
        let own: HashSet<_> = scope.nets.iter().map(|net| plain(&net.name)).collect();
        for Process { lines, writes, wired, .. } in &processes {
            match (wired, writes.first()) {
                (Some(value), Some(name)) if own.contains(name) || read.contains(name) => {
                    self.logic.push(format!("assign {name} = {value};"));
                }
                (Some(value), Some(name)) => {
                    self.direct.insert(name.clone(), value.clone());
                }
                _ => {
                    self.procedural.extend(writes.iter().cloned());
                    self.logic.push("always @(*) begin".into());
                    self.logic.extend(lines.iter().map(|line| format!("    {line}")));
                    self.logic.push("end".into());
                }
            }
        }
        for net in scope.nets.iter().filter(|net| net.kind == AtomKind::LocalSignal) {
            let name = plain(&net.name);
            let (keyword, range, layout) = (self.keyword(&name), net.range(), net.layout());
            self.declarations.push(format!("{keyword} {range}{name};{layout}"));
        }
        self.instantiate(&scope.children);
        Ok(())
    }

    fn instantiate(&mut self, children: &[Child]) {
        let mut clocked: Vec<(String, Vec<String>)> = Vec::new();
        for child in children {
            let instance = plain(&child.instance);
            let mut connections = Vec::new();
            for port in &child.ports {
                let (port_name, range) = (plain(&port.name), port.range());
                let name = format!("{instance}_{port_name}");
                let connection = self.direct.remove(&name).unwrap_or_else(|| {
                    self.declarations.push(match (&child.module, port_name.as_str()) {
                        (None, "q") => format!("reg {range}{name} = 0;{}", port.layout()),
                        _ => format!("{} {range}{name};", self.keyword(&name)),
                    });
                    name
                });
                connections.push((port_name, connection));
            }
            match (&child.module, connections.as_slice()) {
                (None, [(_, d), (_, q), (_, clock)]) => {
                    let update = format!("    {q} <= {d};");
                    match clocked.iter_mut().find(|(other, _)| other == clock) {
                        Some((_, updates)) => updates.push(update),
                        None => clocked.push((clock.clone(), vec![update])),
                    }
                }
                (module, _) => {
                    self.instances
                        .push(format!("{} {instance} (", module.as_deref().unwrap_or("")));
                    for (index, (port, connection)) in connections.iter().enumerate() {
                        let comma = if index + 1 < connections.len() { "," } else { "" };
                        self.instances.push(format!("    .{port}({connection}){comma}"));
                    }
                    self.instances.push(");".into());
                }
            }
        }
        for (clock, updates) in clocked {
            self.registers.push(format!("always @(posedge {clock}) begin"));
            self.registers.extend(updates);
            self.registers.push("end".into());
        }
    }
}
