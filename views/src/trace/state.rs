//! The machine's control, environment and continuation as short text.

use atr_vm::Instr;
use atr_vm::cek::{BindingView, ControlView, FrameView, Part, StateView};

use super::terms::{Terms, operator};

/// Bindings of an environment, and frames of a continuation, that are shown.
const MOST_SHOWN: usize = 8;

#[derive(Clone, Debug, Default)]
pub struct State {
    pub control: String,
    /// Whether the control is a value on its way to the continuation, and not a term.
    pub returns: bool,
    /// Names and values, the innermost first.
    pub environment: Innermost<(String, String)>,
    /// Terms with a hole, the next to be filled first.
    pub continuation: Innermost<String>,
}

/// The first few of a sequence.
#[derive(Clone, Debug, Default)]
pub struct Innermost<T> {
    pub shown: Vec<T>,
    pub left_out: usize,
}

impl<T> Innermost<T> {
    fn of(count: usize, items: impl Iterator<Item = T>) -> Self {
        let left_out = count.saturating_sub(MOST_SHOWN);
        Innermost { shown: items.take(MOST_SHOWN).collect(), left_out }
    }
}

impl State {
    pub(super) fn new(terms: &Terms<'_>, state: StateView<'_>) -> Self {
        let frames = state.continuation();
        let continuation = Innermost::of(frames.len(), frames.map(|view| frame(terms, view)));
        let subterm = match state.control() {
            ControlView::Term(subterm) => subterm,
            ControlView::Value(value) => {
                let control = terms.value(value.glimpse()).to_string();
                return State { control, returns: true, continuation, ..State::default() };
            }
        };
        let bindings = state.environment(terms.outline.program);
        let environment = match bindings.len() {
            0 => Innermost::default(),
            count => {
                let named = terms.outline.scope(subterm.pc).zip(bindings);
                Innermost::of(count, named.map(|(name, view)| (name.into(), binding(terms, view))))
            }
        };
        let control = terms.clip(terms.subterm(subterm, None));
        State { control, returns: false, environment, continuation }
    }
}

fn binding(terms: &Terms<'_>, binding: BindingView) -> String {
    match binding {
        BindingView::Value(value) => terms.value(value).to_string(),
        BindingView::Recursion { clock } => format!("⟨crec {}⟩", terms.value(clock)),
    }
}

fn frame(terms: &Terms<'_>, FrameView { subterm, first }: FrameView) -> String {
    let program = terms.outline.program;
    let first = first.map(|value| terms.value(value));
    if let Part::EntryCall(index) = subterm.part {
        return match first {
            None => terms.clip(format_args!("□ {}", terms.argument(index))),
            Some(function) => format!("{function} □"),
        };
    }
    let second = || terms.atom(program.end(subterm.pc + 1));
    match (program.instr(subterm.pc), first) {
        (Instr::App, None) => terms.clip(format_args!("□ {}", second())),
        (Instr::App, Some(function)) => format!("{function} □"),
        (Instr::Down, None) => terms.clip(format_args!("down □ {}", second())),
        (Instr::Down, Some(word)) => format!("down {word} □"),
        (Instr::If, _) => {
            let [_, then, otherwise] = program.operands(subterm.pc).map(|pc| terms.term(pc));
            terms.clip(format_args!("if □ then {then} else {otherwise}"))
        }
        (unary, _) => format!("{} □", operator(unary)),
    }
}
