//! Verilog-2001 from any rust-hdl block.
//!
//! rust-hdl's own generator writes one module for each instance, a module for each flip-flop and
//! operands of mixed widths. This one prints the same syntax trees with identical modules merged,
//! flip-flops in line and every width exact, so the result can be read and linted.

mod expression;
mod module;
mod scope;
mod statement;

use std::collections::HashMap;

use rust_hdl::core::check_error::CheckError;
use rust_hdl::prelude::*;
use scope::{Child, Net, Scope};

/// Why a block has no Verilog.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EmitError {
    /// A signal that nothing drives, by its path.
    #[error("nothing drives {0}")]
    Undriven(String),
    /// Something in a block's logic that cannot be translated.
    #[error("in {block}: {cause}")]
    Logic {
        /// The block's instance name.
        block: String,
        /// What is wrong.
        cause: String,
    },
}

/// Connects `top` and prints it as the module `name`, after the modules that it uses. Those are
/// named `nibble_` and the name of their first instance. Every `$` in a name becomes `_`.
pub fn emit(top: &mut impl Block, name: &str) -> Result<String, EmitError> {
    top.connect_all();
    if let Err(CheckError::OpenSignal(open)) = check_connected(top) {
        let paths = open.values().map(|signal| format!("{}${}", signal.path, signal.name));
        return Err(EmitError::Undriven(paths.min().unwrap_or_default()));
    }
    let mut library = Library { text: "`default_nettype none\n".into(), ..Library::default() };
    top.accept(name, &mut library);
    library.error.map_or(Ok(library.text + "\n`default_nettype wire\n"), Err)
}

/// The modules printed so far, and the scopes that the walk is inside.
#[derive(Default)]
struct Library {
    open: Vec<Scope>,
    namespace: Vec<String>,
    /// Each module's name by its text.
    names: HashMap<String, String>,
    text: String,
    error: Option<EmitError>,
}

impl Library {
    /// The name of the module with this text, which is printed if it is new.
    fn intern(&mut self, instance: &str, body: String) -> String {
        if let Some(name) = self.names.get(&body) {
            return name.clone();
        }
        let stem = match instance.split_once('$') {
            _ if self.open.is_empty() => instance.into(),
            Some((plural, _)) => format!("nibble_{}", plural.strip_suffix('s').unwrap_or(plural)),
            None => format!("nibble_{instance}"),
        };
        let top = self.open.first().map(|top| &top.instance);
        let mut name = stem.clone();
        for variant in 2.. {
            if Some(&name) != top && self.names.values().all(|taken| *taken != name) {
                break;
            }
            name = format!("{stem}_{variant}");
        }
        self.text += &format!("\nmodule {name}{body}");
        self.names.insert(body, name.clone());
        name
    }

    /// Adds a vendor module's declaration, once.
    fn declare(&mut self, code: &str) {
        if !self.text.contains(code) {
            self.text += &format!("\n`default_nettype wire\n{code}\n`default_nettype none\n");
        }
    }

    /// What the parent instantiates for a finished scope.
    fn close(&mut self, scope: &Scope, code: Verilog) -> Result<Child, String> {
        let module = match &code {
            Verilog::Custom(text) if !self.open.is_empty() && scope::is_flip_flop(text) => None,
            Verilog::Blackbox(black_box) => {
                self.declare(&black_box.code);
                Some(black_box.name.clone())
            }
            _ => {
                if let Verilog::Wrapper(wrapper) = &code {
                    self.declare(&wrapper.cores);
                }
                Some(self.intern(&scope.instance, module::print(scope, &code)?))
            }
        };
        let ports = scope.nets.iter().filter(|net| net.kind.is_parameter()).cloned().collect();
        Ok(Child { instance: scope.instance.clone(), module, ports })
    }
}

impl Probe for Library {
    fn visit_start_scope(&mut self, name: &str, _: &dyn Block) {
        self.open.push(Scope { instance: name.into(), ..Scope::default() });
    }

    fn visit_start_namespace(&mut self, name: &str, _: &dyn Block) {
        self.namespace.push(name.into());
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        let name =
            self.namespace.iter().rev().fold(name.into(), |all, outer| format!("{outer}${all}"));
        if let Some(scope) = self.open.last_mut() {
            scope.nets.push(Net::new(name, atom));
        }
    }

    fn visit_end_namespace(&mut self, _: &str, _: &dyn Block) {
        self.namespace.pop();
    }

    fn visit_end_scope(&mut self, _: &str, node: &dyn Block) {
        let Some(scope) = self.open.pop() else { return };
        match self.close(&scope, node.hdl()) {
            Ok(child) => {
                if let Some(parent) = self.open.last_mut() {
                    parent.children.push(child);
                }
            }
            Err(cause) => {
                self.error.get_or_insert(EmitError::Logic { block: scope.instance, cause });
            }
        }
    }
}
