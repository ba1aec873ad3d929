//! A block's `update`, cut into independent processes.

use std::collections::{BTreeMap, HashMap};

use rust_hdl::core::ast::{
    VerilogBlockOrConditional as Otherwise, VerilogConditional, VerilogExpression as Expr,
    VerilogLink, VerilogMatch, VerilogStatement as Statement,
};

use super::expression::{Printer, Value};

/// Statements that must run in order.
#[derive(Debug, Default)]
pub(super) struct Process {
    pub lines: Vec<String>,
    pub reads: Vec<String>,
    pub writes: Vec<String>,
    /// The right-hand side, if the process is one assignment to a whole signal.
    pub wired: Option<String>,
}

/// Unrolls loops, then joins the statements that write the same signal, or that read one before
/// its last write. Small processes keep simulators from seeing loops where there are none.
pub(super) fn processes(printer: &mut Printer, code: &[Statement]) -> Result<Vec<Process>, String> {
    let mut parts = Vec::new();
    unroll(printer, code, &mut parts)?;
    let mut last_write = HashMap::new();
    for (index, part) in parts.iter().enumerate() {
        last_write.extend(part.writes.iter().map(|name| (name.as_str(), index)));
    }
    // Disjoint sets, each led by its last statement.
    let mut leaders: Vec<usize> = (0..parts.len()).collect();
    let leader = |leaders: &[usize], mut index: usize| {
        while leaders[index] != index {
            index = leaders[index];
        }
        index
    };
    for (index, part) in parts.iter().enumerate() {
        for name in part.writes.iter().chain(&part.reads) {
            if let Some(&later) = last_write.get(name.as_str()).filter(|&&last| last > index) {
                let (a, b) = (leader(&leaders, index), leader(&leaders, later));
                leaders[a.min(b)] = a.max(b);
            }
        }
    }
    let mut joined: BTreeMap<usize, Process> = BTreeMap::new();
    for (index, part) in parts.into_iter().enumerate() {
        let process = joined.entry(leader(&leaders, index)).or_default();
        process.wired = part.wired.filter(|_| process.lines.is_empty());
        process.lines.extend(part.lines);
        process.reads.extend(part.reads);
        process.writes.extend(part.writes);
    }
    Ok(joined.into_values().collect())
}

/// Appends one process for each statement that is not a loop or a macro.
fn unroll(
    printer: &mut Printer,
    code: &[Statement],
    parts: &mut Vec<Process>,
) -> Result<(), String> {
    for statement in code {
        match statement {
            Statement::Comment(_) => {}
            Statement::Macro(code) => unroll(printer, code, parts)?,
            Statement::Loop(repeat) => {
                for value in repeat.from.as_usize()..repeat.to.as_usize() {
                    printer.symbols.loops.push((repeat.index.clone(), value));
                    unroll(printer, &repeat.block, parts)?;
                    printer.symbols.loops.pop();
                }
            }
            Statement::Link(links) => {
                for link in links {
                    let (to, from) = link_ends(link)?;
                    parts.push(assignment(printer, &to, None, &from)?);
                }
            }
            Statement::Assignment(target, Expr::IndexReplace(base, offset, bit))
                if same_signal(target, base) =>
            {
                parts.push(assignment(printer, target, Some((offset, 1)), bit)?);
            }
            Statement::Assignment(target, value) => {
                parts.push(assignment(printer, target, None, value)?);
            }
            Statement::SliceAssignment { base, width, offset, replacement } => {
                parts.push(assignment(printer, base, Some((offset, *width)), replacement)?);
            }
            Statement::If(choice) => parts.push(conditional(printer, choice)?),
            Statement::Match(choice) => parts.push(case(printer, choice)?),
        }
    }
    Ok(())
}

fn same_signal(target: &Expr, mut source: &Expr) -> bool {
    while let Expr::Paren(inner) = source {
        source = inner;
    }
    matches!((target, source), (Expr::Signal(a), Expr::Signal(b)) if a.trim_end_matches("$next") == b)
}

/// The driven and the driving end.
fn link_ends(link: &VerilogLink) -> Result<(Expr, Expr), String> {
    let (details, to, from) = match link {
        VerilogLink::Forward(details) => (details, &details.other_name, &details.owner_name),
        VerilogLink::Backward(details) => (details, &details.owner_name, &details.other_name),
        VerilogLink::Bidirectional(_) => return Err("`InOut` signals cannot be linked".into()),
    };
    let end = |owner| Expr::Signal(format!("{owner}{}", details.my_name.replace('.', "$")));
    Ok((end(to), end(from)))
}

fn assignment(
    printer: &mut Printer,
    target: &Expr,
    part: Option<(&Expr, usize)>,
    value: &Expr,
) -> Result<Process, String> {
    let Expr::Signal(path) = target else { return Err("only a signal can be assigned".into()) };
    let symbol = printer.symbols.get(path)?;
    let (name, whole) = (symbol.name, symbol.width);
    let mut target = Value::Part { name: name.clone(), whole, offset: 0, width: whole };
    if let Some((offset, width)) = part {
        target = printer.select(target, offset, width)?;
    }
    let text = printer.sized(value, target.width().unwrap_or(whole))?;
    Ok(Process {
        lines: vec![format!("{} = {text};", target.text())],
        reads: std::mem::take(&mut printer.reads),
        writes: vec![name],
        wired: part.is_none().then_some(text),
    })
}

/// Appends `code` to `process`, indented.
fn nest(
    printer: &mut Printer,
    code: &[Statement],
    process: &mut Process,
    indent: &str,
) -> Result<(), String> {
    process.reads.append(&mut printer.reads);
    let mut parts = Vec::new();
    unroll(printer, code, &mut parts)?;
    for part in parts {
        process.lines.extend(part.lines.iter().map(|line| format!("{indent}{line}")));
        process.reads.extend(part.reads);
        process.writes.extend(part.writes);
    }
    Ok(())
}

fn conditional(printer: &mut Printer, mut choice: &VerilogConditional) -> Result<Process, String> {
    let mut process = Process::default();
    let mut keyword = "if";
    loop {
        process.lines.push(format!("{keyword} ({}) begin", printer.sized(&choice.test, 1)?));
        nest(printer, &choice.then, &mut process, "    ")?;
        let rest = match &choice.otherwise {
            Otherwise::None => break,
            Otherwise::Block(code) => code.as_slice(),
            Otherwise::Conditional(next) => std::slice::from_ref(&**next),
        };
        if let [Statement::If(next)] = rest {
            (choice, keyword) = (next, "end else if");
        } else {
            process.lines.push("end else begin".into());
            nest(printer, rest, &mut process, "    ")?;
            break;
        }
    }
    process.lines.push("end".into());
    Ok(process)
}

fn case(printer: &mut Printer, choice: &VerilogMatch) -> Result<Process, String> {
    let mut process = Process::default();
    let test = printer.value(&choice.test, None)?;
    let width = test.width().unwrap_or(64);
    process.lines.push(format!("case ({})", printer.fit(test, width)));
    for (index, arm) in choice.cases.iter().enumerate() {
        // A `match` is exhaustive, so its last arm can take the unused codes too: no latch.
        let label = if index + 1 == choice.cases.len() {
            format!("default: begin // {}", arm.condition.replace('$', "_"))
                .replace(" // default", "")
        } else {
            let label = match number(&arm.condition) {
                Some(number) => Value::Number(number),
                None => printer.signal(&arm.condition)?,
            };
            format!("{}: begin", printer.fit(label, width))
        };
        process.lines.push(format!("    {label}"));
        nest(printer, &arm.block, &mut process, "        ")?;
        process.lines.push("    end".into());
    }
    process.lines.push("endcase".into());
    Ok(process)
}

/// Reads a Rust literal in a pattern.
fn number(pattern: &str) -> Option<i128> {
    let digits = pattern.replace('_', "");
    match digits.split_at_checked(2) {
        Some(("0x", rest)) => i128::from_str_radix(rest, 16).ok(),
        Some(("0b", rest)) => i128::from_str_radix(rest, 2).ok(),
        _ => digits.parse().ok().or(digits.parse::<bool>().ok().map(i128::from)),
    }
}
