//! What one block declares, and what its names mean.

use std::collections::HashMap;

use evalexpr::{ContextWithMutableVariables, HashMapContext};
use rust_hdl::prelude::*;

/// A port, a local signal or a constant.
#[derive(Debug, Clone)]
pub(super) struct Net {
    /// As rust-hdl spells it, with `$` between its parts.
    pub name: String,
    pub kind: AtomKind,
    pub width: usize,
    pub shape: TypeKind,
    /// A constant's value in hexadecimal.
    pub digits: Option<String>,
}

impl Net {
    pub fn new(name: String, atom: &dyn Atom) -> Self {
        let digits = (atom.kind() == AtomKind::Constant).then(|| hex_digits(&atom.verilog()));
        Self { name, kind: atom.kind(), width: atom.bits(), shape: atom.descriptor().kind, digits }
    }

    /// What stands between `wire` or `reg` and the name.
    pub fn range(&self) -> String {
        let signed = if matches!(self.shape, TypeKind::Signed(_)) { "signed " } else { "" };
        if self.width == 1 { signed.into() } else { format!("{signed}[{}:0] ", self.width - 1) }
    }

    /// A comment that says where a struct's fields are, or nothing.
    pub fn layout(&self) -> String {
        let TypeKind::Composite(fields) = &self.shape else { return String::new() };
        let (mut text, mut offset) = (String::from(" //"), 0);
        for field in fields {
            text += &format!(" {offset}:{}", field.fieldname);
            offset += width_of(&field.kind.kind);
        }
        text
    }
}

fn width_of(shape: &TypeKind) -> usize {
    match shape {
        TypeKind::Bits(width) | TypeKind::Signed(width) => *width,
        TypeKind::Enum(labels) => clog2(labels.len()),
        TypeKind::Composite(fields) => fields.iter().map(|field| width_of(&field.kind.kind)).sum(),
    }
}

pub(super) fn hex_digits(literal: &VerilogLiteral) -> String {
    format!("{literal:x}").split_once('h').map_or_else(String::new, |(_, digits)| digits.into())
}

/// Whether this is the code of rust-hdl's `DFF`, for a type whose default is zero.
pub(super) fn is_flip_flop(code: &str) -> bool {
    let rest = code.strip_prefix("initial begin\n   q = ").and_then(|rest| rest.split_once("'h0;"));
    let expected = ["end", "always", "@(posedge", "clock)", "begin", "q", "<=", "d;", "end"];
    rest.is_some_and(|(_, rest)| rest.split_whitespace().eq(expected))
}

/// A block within a block.
#[derive(Debug)]
pub(super) struct Child {
    pub instance: String,
    /// None for a flip-flop, which is written in line.
    pub module: Option<String>,
    pub ports: Vec<Net>,
}

#[derive(Debug, Default)]
pub(super) struct Scope {
    pub instance: String,
    pub nets: Vec<Net>,
    pub children: Vec<Child>,
}

/// What a name in a block's logic stands for.
#[derive(Debug, Clone)]
pub(super) struct Symbol {
    /// The name in Verilog.
    pub name: String,
    pub width: usize,
    /// A constant's value in hexadecimal.
    pub digits: Option<String>,
}

/// The names that a block's logic can use, loop variables included.
#[derive(Default)]
pub(super) struct Symbols {
    by_path: HashMap<String, Symbol>,
    pub loops: Vec<(String, usize)>,
    pub any_signed: bool,
    constants: HashMapContext,
}

impl Symbols {
    pub fn new(scope: &Scope) -> Result<Self, String> {
        let mut symbols = Self::default();
        for net in &scope.nets {
            symbols.add(net.name.clone(), net.width, net.digits.clone());
            symbols.add_type(&net.shape);
            if let Some(value) = net.digits.as_ref().and_then(|d| i64::from_str_radix(d, 16).ok()) {
                let path = format!("{}$val$index", net.name);
                symbols.constants.set_value(path, value.into()).map_err(|e| e.to_string())?;
            }
        }
        for child in &scope.children {
            for port in &child.ports {
                symbols.add(format!("{}${}", child.instance, port.name), port.width, None);
                symbols.add_type(&port.shape);
            }
        }
        let mut paths = HashMap::new();
        let instances = scope.children.iter().filter(|child| child.module.is_some());
        for path in symbols.by_path.keys().chain(instances.map(|child| &child.instance)) {
            if let Some(other) = paths.insert(plain(path), path) {
                return Err(format!("{other} and {path} would have the same name in Verilog"));
            }
        }
        Ok(symbols)
    }

    fn add(&mut self, path: String, width: usize, digits: Option<String>) {
        let name = plain(&path);
        self.by_path.insert(path, Symbol { name, width, digits });
    }

    fn add_type(&mut self, shape: &TypeKind) {
        match shape {
            TypeKind::Enum(labels) => {
                for (value, label) in labels.iter().enumerate() {
                    self.add(label.replace("::", "$"), width_of(shape), Some(format!("{value:x}")));
                }
            }
            TypeKind::Composite(fields) => {
                fields.iter().for_each(|field| self.add_type(&field.kind.kind));
            }
            TypeKind::Signed(_) => self.any_signed = true,
            TypeKind::Bits(_) => {}
        }
    }

    pub fn loop_value(&self, name: &str) -> Option<usize> {
        self.loops.iter().rev().find(|(variable, _)| variable == name).map(|&(_, value)| value)
    }

    /// Looks up a path such as `rows[i/32]$keys[i%32]$next`.
    pub fn get(&mut self, path: &str) -> Result<Symbol, String> {
        // The macro breaks long expressions across lines.
        let path = path.replace('\n', "");
        let mut parts = path.trim_end_matches("$next").split(['[', ']']);
        let mut resolved = String::from(parts.next().unwrap_or_default());
        while let Some(index) = parts.next() {
            resolved += &format!("${}{}", self.evaluate(index)?, parts.next().unwrap_or_default());
        }
        let symbol = self.by_path.get(&resolved).cloned();
        symbol.ok_or_else(|| format!("{resolved} is not a signal, a `Constant` or a state"))
    }

    fn evaluate(&mut self, index: &str) -> Result<usize, String> {
        if let Some(value) = self.loop_value(index) {
            return Ok(value);
        }
        let mut evaluate = || {
            for (variable, value) in &self.loops {
                self.constants.set_value(variable.clone(), (*value as i64).into())?;
            }
            evalexpr::eval_int_with_context(&index.replace("()", ""), &self.constants)
        };
        evaluate().map(|value| value as usize).map_err(|error| format!("in [{index}]: {error}"))
    }
}

/// A rust-hdl path as a plain identifier.
pub(super) fn plain(path: &str) -> String {
    path.replace('$', "_")
}
