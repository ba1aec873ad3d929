//! Expressions in which every operand has its exact width, so that Verilog's rules for widening
//! never apply and each result wraps as it does in Rust.

use std::collections::{BTreeMap, BTreeSet};

use rust_hdl::core::ast::{VerilogExpression as Expr, VerilogOp as Op, VerilogOpUnary as UnaryOp};
use rust_hdl::prelude::clog2;

use super::scope::{Symbols, hex_digits};

/// A printed expression.
#[derive(Debug, Clone)]
pub(super) enum Value {
    /// A literal or a loop variable, which takes the width of its surroundings.
    Number(i128),
    /// Bits of a signal that is `whole` bits wide.
    Part { name: String, whole: usize, offset: usize, width: usize },
    /// Anything else. Compound text is in brackets.
    Text { text: String, width: usize },
}

impl Value {
    pub fn width(&self) -> Option<usize> {
        match self {
            Self::Number(_) => None,
            Self::Part { width, .. } | Self::Text { width, .. } => Some(*width),
        }
    }

    pub fn text(&self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Part { name, whole, width, .. } if whole == width => name.clone(),
            Self::Part { name, offset, width: 1, .. } => format!("{name}[{offset}]"),
            Self::Part { name, offset, width, .. } => {
                format!("{name}[{}:{offset}]", offset + width - 1)
            }
            Self::Text { text, .. } => text.clone(),
        }
    }
}

/// Prints one block's expressions, and notes what they need.
pub(super) struct Printer {
    pub symbols: Symbols,
    /// The signals read since this was last emptied.
    pub reads: Vec<String>,
    /// The declarations of the constants in use, by name.
    pub constants: BTreeMap<String, String>,
    /// The widths from and to which an expression is cut. Verilog can slice only a signal.
    pub truncations: BTreeSet<(usize, usize)>,
}

impl Printer {
    pub fn new(symbols: Symbols) -> Self {
        Self {
            symbols,
            reads: Vec::new(),
            constants: BTreeMap::new(),
            truncations: BTreeSet::new(),
        }
    }

    /// Prints `expr` at exactly `width` bits, without outer brackets.
    pub fn sized(&mut self, expr: &Expr, width: usize) -> Result<String, String> {
        let text = self.fitted(expr, width)?;
        Ok(unbracketed(&text).into())
    }

    fn fitted(&mut self, expr: &Expr, width: usize) -> Result<String, String> {
        let (inner, signed) =
            if let Expr::Signed(inner) = expr { (&**inner, true) } else { (expr, false) };
        let value = self.value(inner, Some(width))?;
        Ok(match value.width() {
            Some(own) if signed && own < width => {
                let sign = self.slice(value.clone(), own - 1, 1).text();
                format!("{{{{{}{{{sign}}}}}, {}}}", width - own, value.text())
            }
            _ => self.fit(value, width),
        })
    }

    /// Truncates or zero-extends.
    pub fn fit(&mut self, value: Value, width: usize) -> String {
        match (&value, value.width()) {
            (Value::Number(number), _) if *number < 0 => format!("(-{width}'d{})", -number),
            (Value::Number(number), _) if *number > 255 => format!("{width}'h{number:x}"),
            (_, None) => format!("{width}'d{}", value.text()),
            (_, Some(own)) if own < width => zero_extended(value.text(), width - own),
            _ => self.slice(value, 0, width).text(),
        }
    }

    pub fn slice(&mut self, value: Value, start: usize, width: usize) -> Value {
        match value {
            Value::Number(number) => Value::Number(number >> start & ((1 << width) - 1)),
            Value::Part { name, whole, offset, width: own } if start + width <= own => {
                Value::Part { name, whole, offset: offset + start, width }
            }
            _ => {
                let own = value.width().unwrap_or(width);
                let text = if start == 0 {
                    value.text()
                } else {
                    format!("({} >> {start})", value.text())
                };
                if own > width {
                    self.truncations.insert((own, width));
                    return Value::Text { text: format!("low_{width}_of_{own}({text})"), width };
                }
                Value::Text { text: zero_extended(text, width - own), width }
            }
        }
    }

    /// `width` bits of `base`, from a fixed or a varying offset.
    pub fn select(&mut self, base: Value, offset: &Expr, width: usize) -> Result<Value, String> {
        let offset = match self.position(offset)? {
            Value::Number(offset) => return Ok(self.slice(base, offset as usize, width)),
            offset => offset,
        };
        Ok(match &base {
            Value::Part { name, whole, width: own, .. } if whole == own && *own > 1 => {
                let offset = self.fit(offset, clog2(*whole));
                let span = if width == 1 { String::new() } else { format!(" +: {width}") };
                Value::Text { text: format!("{name}[{}{span}]", unbracketed(&offset)), width }
            }
            _ => {
                let own = base.width().ok_or("a literal has no bits to select")?;
                let text = format!("({} >> {})", base.text(), offset.text());
                self.slice(Value::Text { text, width: own }, 0, width)
            }
        })
    }

    /// An offset or a shift, where a constant counts as its number.
    fn position(&mut self, expr: &Expr) -> Result<Value, String> {
        if let Expr::Signal(path) = expr
            && let Ok(symbol) = self.symbols.get(path)
            && let Some(number) = symbol.digits.and_then(|d| i128::from_str_radix(&d, 16).ok())
        {
            return Ok(Value::Number(number));
        }
        self.value(expr, None)
    }

    /// `context` is the width to use if nothing in the expression has one.
    pub fn value(&mut self, expr: &Expr, context: Option<usize>) -> Result<Value, String> {
        Ok(match expr {
            Expr::Signal(path) => self.signal(path)?,
            Expr::Literal(literal) => {
                let number = i128::from_str_radix(&hex_digits(literal), 16);
                Value::Number(number.map_err(|_| "a literal is too large")?)
            }
            Expr::Paren(inner) => self.value(inner, context)?,
            Expr::Cast(inner, width) => match self.value(inner, Some(*width))? {
                value if value.width() >= Some(*width) => self.slice(value, 0, *width),
                _ => Value::Text { text: self.fitted(inner, *width)?, width: *width },
            },
            Expr::Signed(inner) | Expr::Unsigned(inner) => {
                let value = self.value(inner, context)?;
                let Some(width) = value.width() else { return Ok(value) };
                let sign = if matches!(expr, Expr::Signed(_)) { "signed" } else { "unsigned" };
                Value::Text { text: format!("${sign}({})", unbracketed(&value.text())), width }
            }
            Expr::Unary(op, inner) => self.unary(op, inner, context)?,
            Expr::Binary(left, op, right) => self.binary(left, op, right, context)?,
            Expr::Index(base, offset) => {
                let base = self.value(base, None)?;
                self.select(base, offset, 1)?
            }
            Expr::Slice(base, width, offset) => {
                let base = self.value(base, None)?;
                self.select(base, offset, *width)?
            }
            Expr::IndexReplace(base, offset, bit) => {
                let base = self.value(base, context)?;
                let width = base.width().ok_or("a literal has no bit to replace")?;
                let (offset, bit) = (self.position(offset)?.text(), self.fitted(bit, width)?);
                let kept = format!("{} & ~({width}'d1 << {offset})", base.text());
                Value::Text { text: format!("(({kept}) | ({bit} << {offset}))"), width }
            }
        })
    }

    pub fn signal(&mut self, path: &str) -> Result<Value, String> {
        if let Some(value) = self.symbols.loop_value(path) {
            return Ok(Value::Number(value as i128));
        }
        let symbol = self.symbols.get(path)?;
        let (name, width) = (symbol.name, symbol.width);
        if let Some(digits) = symbol.digits {
            let declaration = format!("localparam [{}:0] {name} = {width}'h{digits};", width - 1);
            self.constants.insert(name.clone(), declaration);
        } else {
            self.reads.push(name.clone());
        }
        Ok(Value::Part { name, whole: width, offset: 0, width })
    }

    fn unary(
        &mut self,
        op: &UnaryOp,
        inner: &Expr,
        context: Option<usize>,
    ) -> Result<Value, String> {
        let (symbol, reduces) = match op {
            UnaryOp::Not => ("~", false),
            UnaryOp::Neg => ("-", false),
            UnaryOp::All => ("&", true),
            UnaryOp::Any => ("|", true),
            UnaryOp::Xor => ("^", true),
        };
        let value = self.value(inner, context.filter(|_| !reduces))?;
        let width = value.width().or(context).unwrap_or(64);
        let text = format!("({symbol}{})", self.fit(value, width));
        Ok(Value::Text { text, width: if reduces { 1 } else { width } })
    }

    fn binary(
        &mut self,
        left: &Expr,
        op: &Op,
        right: &Expr,
        context: Option<usize>,
    ) -> Result<Value, String> {
        let (symbol, compares) = operator(op);
        let shifts = matches!(op, Op::Shl | Op::Shr);
        let context = context.filter(|_| !compares);
        let left = self.value(left, context)?;
        let right = if shifts {
            self.position(right)?
        } else {
            self.value(right, left.width().or(context))?
        };
        if matches!(op, Op::Mul) && self.symbols.any_signed {
            return Err("a block with `Signed` signals cannot multiply".into());
        }
        if let (Value::Number(a), Value::Number(b)) = (&left, &right) {
            match op {
                Op::Add => return Ok(Value::Number(a + b)),
                Op::Sub => return Ok(Value::Number(a - b)),
                Op::Mul => return Ok(Value::Number(a * b)),
                _ => {}
            }
        }
        let width = match (op, left.width(), right.width()) {
            (Op::Mul, Some(a), Some(b)) => Some(a + b),
            (_, a, b) => {
                if shifts {
                    a
                } else {
                    a.max(b)
                }
            }
        };
        let width = width.or(context).unwrap_or(64);
        let right = if shifts { right.text() } else { self.fit(right, width) };
        let text = format!("({} {symbol} {right})", self.fit(left, width));
        Ok(Value::Text { text, width: if compares { 1 } else { width } })
    }
}

fn zero_extended(text: String, zeros: usize) -> String {
    if zeros == 0 { text } else { format!("{{{zeros}'d0, {text}}}") }
}

/// An operator's symbol, and whether its result is one bit.
fn operator(op: &Op) -> (&'static str, bool) {
    match op {
        Op::Add => ("+", false),
        Op::Sub => ("-", false),
        Op::Mul => ("*", false),
        Op::BitXor => ("^", false),
        Op::BitAnd => ("&", false),
        Op::BitOr => ("|", false),
        Op::Shl => ("<<", false),
        Op::Shr => (">>", false),
        Op::LogicalAnd => ("&&", true),
        Op::LogicalOr => ("||", true),
        Op::Eq => ("==", true),
        Op::Ne => ("!=", true),
        Op::Lt => ("<", true),
        Op::Le => ("<=", true),
        Op::Gt => (">", true),
        Op::Ge => (">=", true),
    }
}

/// Text that starts with a bracket is always enclosed by it.
fn unbracketed(text: &str) -> &str {
    text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(text)
}
