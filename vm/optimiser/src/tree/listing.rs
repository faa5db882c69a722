//! A lowered tree as text, for `atrc disasm --lowered`.

use std::fmt::{self, Display, Formatter};

use atr_vm::runtime::word_at;
use atr_vm::{Call, DEEPEST_INDENT, Pc, Word, abridged};

use super::{Block, Branch, Charge, End, Kernel, Loop, Reg, Statement, Test, Unit, Value, View};

impl Unit {
    pub fn listing(&self, call: &Call<'_>) -> String {
        fmt::from_fn(|f| Listing { unit: self, call, f }.unit()).to_string()
    }
}

struct Listing<'l, 'f> {
    unit: &'l Unit,
    call: &'l Call<'l>,
    f: &'l mut Formatter<'f>,
}

impl<'l> Listing<'l, '_> {
    fn unit(&mut self) -> fmt::Result {
        for (&pc, register) in &self.unit.constants {
            writeln!(self.f, "{register} = {}", abridged(word_at(self.call.program(), pc)))?;
        }
        for (index, function) in self.unit.functions.iter().enumerate() {
            writeln!(self.f, "{}({})", self.function_name(index), listed(&function.params))?;
            self.block(&function.body, 1)?;
        }
        Ok(())
    }

    fn block(&mut self, block: &Block, depth: usize) -> fmt::Result {
        for statement in &block.statements {
            match statement {
                Statement::Charge(charge) => self.line(depth, format_args!("charge {charge}"))?,
                Statement::CutOff(..) => self.line(depth, "cut off")?,
                Statement::Dropped(..) => self.line(depth, "drop")?,
                Statement::Kernel(kernel) => self.kernel(kernel, depth)?,
                Statement::Let(target, value) => {
                    self.value(&format!("{target} = "), value, depth)?
                }
            }
        }
        match &block.end {
            End::Yield(word) => self.line(depth, format_args!("yield {word}")),
            End::Branch(branch) => self.branch("", branch, depth),
            End::Again(arguments) => self.line(depth, format_args!("again({})", listed(arguments))),
        }
    }

    fn value(&mut self, lead: &str, value: &Value, depth: usize) -> fmt::Result {
        let text = match value {
            Value::Branch(branch) => return self.branch(lead, branch, depth),
            Value::Loop(recursion) => return self.recursion(lead, recursion, depth),
            Value::View(word) => word.to_string(),
            Value::Recur { arguments, saved } => {
                format!("recur({}) saving [{}]", listed(arguments), listed(saved))
            }
            Value::Call(function, arguments) => {
                format!("call {}({})", self.function_name(*function), listed(arguments))
            }
            Value::Ask(symbol, question) => {
                format!("ask {}({})", self.call.oracle(*symbol).0, listed(question))
            }
            Value::Reversed(word, onto) => format!("reverse {word} onto {onto}"),
            Value::Joined(word, onto) => format!("join {word} to {onto}"),
        };
        self.line(depth, format_args!("{lead}{text}"))
    }

    fn branch(&mut self, lead: &str, branch: &Branch, depth: usize) -> fmt::Result {
        let Branch { test, arms } = branch;
        let brief = if lead.is_empty() { "yield " } else { lead };
        if let Some([then, otherwise]) = branch.choice() {
            return self.line(depth, format_args!("{brief}if {test} then {then} else {otherwise}"));
        }
        if let Some((_, word, bound)) = branch.checked_down() {
            return self.line(depth, format_args!("{brief}down {word} {bound}"));
        }
        self.line(depth, format_args!("{lead}if {test}"))?;
        self.block(&arms[0], depth + 1)?;
        self.line(depth, "else")?;
        self.block(&arms[1], depth + 1)
    }

    fn recursion(&mut self, lead: &str, recursion: &Loop, depth: usize) -> fmt::Result {
        let Loop { crec, clock, start, params, first_values, body, .. } = recursion;
        let params =
            params.iter().zip(first_values).map(|(param, first)| format!("{param} = {first}"));
        let (name, params) = (self.recursion_name(*crec), listed(params));
        let start =
            if start.is_constant() { start.added.to_string() } else { format!("|{start}|") };
        self.line(
            depth,
            format_args!("{lead}loop {name}({params}) counting |{clock}| from {start}"),
        )?;
        self.block(body, depth + 1)
    }

    fn kernel(&mut self, kernel: &Kernel, depth: usize) -> fmt::Result {
        let inputs = kernel.automaton.input.places().iter().filter(|(_, place)| *place == 0);
        let inputs = listed(inputs.map(|&(index, _)| kernel.inputs[index]));
        let roles = ["rest", "second rest", "output", "flag", "clock"];
        let results = roles.into_iter().zip(kernel.results.all());
        let results = listed(results.filter_map(|(role, to)| Some(format!("{role} {}", to?))));
        let name = self.recursion_name(kernel.crec);
        let onto = match kernel.results.output {
            Some(_) if !kernel.is_in_order => format!(" onto {}", kernel.output),
            Some(_) if kernel.output != View::EMPTY => format!(" before {}", kernel.output),
            _ => String::new(),
        };
        self.line(depth, format_args!("({results}) = kernel {name}({inputs}){onto}"))
    }

    fn function_name(&self, index: usize) -> &'l str {
        &self.call.program().definition(self.unit.functions[index].definition).name
    }

    fn recursion_name(&self, crec: Pc) -> String {
        let program = self.call.program();
        let owner = &program.definition(program.owner(crec)).name;
        program.binder_name(crec, 0).map_or(owner.clone(), |name| format!("{owner}.{name}"))
    }

    fn line(&mut self, depth: usize, text: impl Display) -> fmt::Result {
        writeln!(self.f, "{:indent$}{text}", "", indent = 2 * depth.min(DEEPEST_INDENT))
    }
}

fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl Display for Reg {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "r{}", self.0)
    }
}

/// `"01"·r3[2..]` is `c0 (c1 (d (d r3)))`.
impl Display for View {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let prefix: Word = (0..self.added).map(|index| self.prefix >> index & 1 == 1).collect();
        if self.is_constant() {
            return write!(f, "{prefix:?}");
        }
        if self.added > 0 {
            write!(f, "{prefix:?}·")?;
        }
        match self.dropped {
            0 => write!(f, "{}", self.base),
            dropped => write!(f, "{}[{dropped}..]", self.base),
        }
    }
}

impl Display for Test {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Test::NonEmpty(word) => write!(f, "{word}"),
            Test::Starts(word, bit) => write!(f, "t{} {word}", u8::from(*bit)),
            Test::Fits(word, bound) => write!(f, "|{word}| ≤ |{bound}|"),
        }
    }
}

impl Display for Charge {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.fixed)?;
        self.summands.iter().try_for_each(|summand| match summand.if_empty {
            0 => write!(f, " + {}|{}|", summand.per_bit, summand.word()),
            least => write!(f, " + max({least}, {}|{}|)", summand.per_bit, summand.word()),
        })
    }
}
