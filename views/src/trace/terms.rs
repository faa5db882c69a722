//! The terms and values of a derivation as short text.
//!
//! A term is its source text. One that the rules or an expansion make, or that was stripped, is written out from
//! the code. Every term here is lazy, so [`clip`] takes no longer than the text that it keeps.

use std::fmt::{self, Display, Formatter, from_fn};

use atr_vm::cek::{Charge, Glimpse, Part, Subterm};
use atr_vm::{Argument, Call, Instr, Pc, Rule};

use crate::outline::{Function, Outline, Position};
use crate::text::clip;

/// A node of a derivation, without its premises.
#[derive(Clone, Copy)]
pub struct Node {
    pub subterm: Subterm,
    pub rule: Rule,
    pub cost: u64,
    pub holds: Option<Glimpse>,
    pub dropped: Option<Dropped>,
}

/// The lengths of a word that a `down` drops, and of its second operand.
#[derive(Clone, Copy)]
pub struct Dropped {
    pub length: u32,
    pub bound: u32,
}

impl Node {
    pub fn new(
        Charge { subterm, rule, cost, holds, .. }: Charge<'_>,
        dropped: Option<Dropped>,
    ) -> Self {
        Node { subterm, rule, cost, holds: holds.map(|value| value.glimpse()), dropped }
    }
}

/// How much of a long term or word is shown.
#[derive(Clone, Copy)]
pub struct Widths {
    /// Characters of a term.
    pub term: usize,
    /// Bits of a word, at most 64.
    pub word: u32,
}

pub struct Terms<'c> {
    call: &'c Call<'c>,
    pub outline: Outline<'c>,
    pub widths: Widths,
}

impl<'c> Terms<'c> {
    pub fn new(call: &'c Call<'c>, widths: Widths) -> Self {
        Terms { call, outline: Outline::new(call.program()), widths }
    }

    /// The function that a term belongs to. The entry's call belongs to the entry.
    pub fn function(&self, subterm: Subterm) -> &Function<'c> {
        let in_program = !subterm.part.is_entry();
        let id = if in_program { self.outline.function_at(subterm.pc) } else { self.call.entry() };
        self.outline.function(id)
    }

    pub fn position(&self, subterm: Subterm) -> Option<Position<'c>> {
        if subterm.part.is_entry() { None } else { self.outline.position(subterm.pc) }
    }

    pub fn node(&self, Node { subterm, rule, holds, .. }: Node) -> String {
        match holds {
            Some(clock) if rule == Rule::Crec => self.clip(self.crec(subterm.pc, clock)),
            _ => self.clip(self.subterm(subterm, holds)),
        }
    }

    pub fn clip(&self, term: impl Display) -> String {
        clip(term, self.widths.term)
    }

    /// A word as a literal, and a function as `⟨fn x⟩` or as the oracle's name.
    pub fn value(&self, value: Glimpse) -> impl Display {
        from_fn(move |f| match value {
            Glimpse::Word { len: 0, .. } => f.write_str("ε"),
            Glimpse::Word { len, start } => {
                // The length takes the place of some bits, so that a long word takes no more room.
                let most = self.widths.word;
                let shown = if len > most { most / 2 } else { len };
                let bits = start.reverse_bits() >> (64 - shown);
                write!(f, "\"{bits:0width$b}", width = shown as usize)?;
                if len > most { write!(f, "…\" ({len} bits)") } else { f.write_str("\"") }
            }
            Glimpse::Closure(Subterm { pc, part }) => {
                let parameter = if let Part::Curried(given) = part { given + 1 } else { 0 };
                write!(f, "⟨fn {}⟩", self.outline.variable(pc, parameter as usize))
            }
            Glimpse::Oracle { symbol, given } => {
                let name = self.clip(self.call.oracle(symbol).0);
                if given == 0 { f.write_str(&name) } else { write!(f, "⟨{name} …⟩") }
            }
        })
    }

    /// The `crec` at `pc`, or that the variable at `pc` names.
    pub fn crec(&self, pc: Pc, clock: Glimpse) -> impl Display {
        let name = self.outline.variable(pc, 0);
        from_fn(move |f| write!(f, "crec {} (rec {name} => …)", self.value(clock)))
    }

    /// `holds` is the node's, where the site needs it.
    pub fn subterm(&self, Subterm { pc, part }: Subterm, holds: Option<Glimpse>) -> impl Display {
        let first = move || self.outline.variable(pc, 1);
        let held = from_fn(move |f| holds.iter().try_for_each(|value| self.value(*value).fmt(f)));
        from_fn(move |f| match (part, holds) {
            (Part::Term, _) => self.term(pc).fmt(f),
            (Part::Bound, Some(Glimpse::Closure(subterm))) => self.subterm(subterm, None).fmt(f),
            (Part::Bound | Part::Clock | Part::FirstBound | Part::CutOff, _) => held.fmt(f),
            (Part::Curried(given), _) => {
                self.parameters(f, pc, given as usize)?;
                f.write_str("…")
            }
            (Part::ClockIf, _) => write!(f, "if down (c0 {held}) (c0 {}) then … else ε", first()),
            (Part::ClockDown, _) => write!(f, "down (c0 {held}) (c0 {})", first()),
            (Part::ClockCons, _) => write!(f, "c0 {held}"),
            (Part::FirstCons, _) => write!(f, "c0 {}", first()),
            (Part::First, _) => f.write_str(first()),
            (Part::Entry, _) => f.write_str(&self.outline.function(self.call.entry()).name),
            (Part::EntryArgument(index), _) => self.argument(index).fmt(f),
            (Part::EntryCall(last), _) => {
                self.subterm(Subterm { pc, part: Part::Entry }, None).fmt(f)?;
                (0..=last).try_for_each(|index| write!(f, " {}", self.argument(index)))
            }
        })
    }

    /// The entry's argument with this index.
    pub fn argument(&self, index: u32) -> impl Display {
        from_fn(move |f| match &self.call.arguments()[index as usize] {
            Argument::Word(word) => self.value(word.into()).fmt(f),
            Argument::Oracle(name) => f.write_str(name),
            Argument::Definition(id) => f.write_str(&self.outline.function(*id).name),
        })
    }

    pub fn term(&self, pc: Pc) -> impl Display {
        let program = self.outline.program;
        from_fn(move |f| match (program.place(pc), program.instr(pc)) {
            // The `fn` of a `let` or of a later parameter has no text of its own.
            (Some(place), Instr::Fn { .. }) if !starts_with_fn(place.text()) => {
                self.decompile(f, pc)
            }
            (Some(place), _) if !place.text().is_empty() => f.write_str(place.text()),
            _ => self.decompile(f, pc),
        })
    }

    /// The term at `pc`, in parentheses unless it is a name or a constant.
    pub fn atom(&self, pc: Pc) -> impl Display {
        from_fn(move |f| match self.outline.program.instr(pc).operand_count() {
            0 => self.term(pc).fmt(f),
            _ => write!(f, "({})", self.term(pc)),
        })
    }

    fn decompile(&self, f: &mut Formatter<'_>, pc: Pc) -> fmt::Result {
        let program = self.outline.program;
        let name = || self.outline.variable(pc, 0);
        match program.instr(pc) {
            Instr::Const(word) => self.value(word.as_ref().into()).fmt(f),
            Instr::Var(_) => f.write_str(name()),
            Instr::Def(id) => f.write_str(&program.definition(*id).name),
            Instr::Fn { .. } => write!(f, "fn {} => {}", name(), self.term(pc + 1)),
            Instr::App => {
                let (head, arguments) = program.spine(pc);
                self.atom(head).fmt(f)?;
                arguments.into_iter().try_for_each(|argument| write!(f, " {}", self.atom(argument)))
            }
            unary @ (Instr::Cons(_) | Instr::Destr | Instr::Test(_)) => {
                write!(f, "{} {}", operator(unary), self.atom(pc + 1))
            }
            Instr::Down => {
                let [word, bound] = program.operands(pc).map(|operand| self.atom(operand));
                write!(f, "down {word} {bound}")
            }
            Instr::If => {
                let [test, then, otherwise] =
                    program.operands(pc).map(|operand| self.term(operand));
                write!(f, "if {test} then {then} else {otherwise}")
            }
            Instr::Crec(recursion) => self.crec(pc, (&recursion.clock).into()).fmt(f),
            Instr::Letrec => {
                let [crec, body] = program.operands(pc);
                write!(f, "letrec {} = ", name())?;
                self.parameters(f, crec, 0)?;
                write!(f, "{} in {} end", self.term(crec + 1), self.term(body))
            }
        }
    }

    /// `fn x y => `, with the parameters of the `crec` that remain after `given` arguments.
    fn parameters(&self, f: &mut Formatter<'_>, crec: Pc, given: usize) -> fmt::Result {
        f.write_str("fn ")?;
        for index in given + 1..=self.outline.program.recursion(crec).ty.arity() {
            write!(f, "{} ", self.outline.variable(crec, index))?;
        }
        f.write_str("=> ")
    }
}

/// The name of an operator on one word.
pub fn operator(instr: &Instr) -> &'static str {
    match *instr {
        Instr::Cons(bit) => ["c0", "c1"][usize::from(bit)],
        Instr::Test(bit) => ["t0", "t1"][usize::from(bit)],
        _ => "d",
    }
}

fn starts_with_fn(text: &str) -> bool {
    let after = text.strip_prefix("fn");
    after.is_some_and(|after| after.starts_with(|c: char| c == '(' || c.is_whitespace()))
}
