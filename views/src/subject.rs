//! What a sweep or a search runs: an entry with gaps among its arguments for the inputs.

use atr_compiler::Written;
use atr_compiler::bound::{Analysis, Bound, BoundError};
use atr_vm::{Argument, Call, CallError, DefId, Oracles, Program, Shape, Size, Word};
use num_bigint::BigUint;

use crate::form::{self, Form};
use crate::interface::{canonical, demanded_shapes};
use crate::pattern::Pattern;

#[derive(Clone, Debug)]
pub enum Operand {
    Gap,
    Word(Written),
    Function(Argument),
}

#[derive(Debug)]
pub struct Subject<'p> {
    /// What reports call it.
    pub name: String,
    pub program: &'p Program,
    entry: DefId,
    operands: Vec<Operand>,
}

/// Why there are no inputs of a size.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SizeError {
    #[error("{0}")]
    Unsuitable(String),
    #[error("an input of size {size} is over the limit of {limit} bits")]
    OverLimit { size: Size, limit: usize },
}

impl<'p> Subject<'p> {
    pub fn new(
        name: String,
        program: &'p Program,
        entry: DefId,
        operands: Vec<Operand>,
    ) -> Result<Self, CallError> {
        let subject = Subject { name, program, entry, operands };
        subject.try_call(&[])?;
        Ok(subject)
    }

    /// The call with these words in its gaps, and ε in any further ones.
    pub fn call(&self, inputs: &[Word]) -> Call<'p> {
        self.try_call(inputs).expect("any word fits a gap")
    }

    /// The words that the entry gets for these inputs, as it would for the same arguments.
    pub(crate) fn admitted(&self, inputs: &[Word]) -> Vec<Word> {
        let shapes = self.shapes().into_iter();
        let shapes = shapes.map(|shape| if self.is_strict() { shape } else { &Shape::Word });
        inputs.iter().zip(shapes).map(|(input, shape)| canonical(input.clone(), shape)).collect()
    }

    fn try_call(&self, inputs: &[Word]) -> Result<Call<'p>, CallError> {
        let mut inputs = self.admitted(inputs).into_iter();
        let arguments = self.operands.iter().map(|operand| match operand {
            Operand::Gap => Argument::Word(inputs.next().unwrap_or_default()),
            Operand::Word(written) => Argument::Word(written.word.clone()),
            Operand::Function(function) => function.clone(),
        });
        Call::new(self.program, self.entry, arguments.collect())
    }

    /// The size of each word among the arguments, given those of the gaps.
    pub fn with_fixed(&self, gaps: &[Size]) -> Vec<Size> {
        let mut gaps = gaps.iter();
        let sizes = self.operands.iter().filter_map(|operand| match operand {
            Operand::Gap => gaps.next(),
            Operand::Word(written) => Some(&written.size),
            Operand::Function(_) => None,
        });
        sizes.cloned().collect()
    }

    /// A bound for inputs up to these sizes, with lists nested as deep.
    pub(crate) fn bound(&self, sizes: &[Size]) -> Result<Bound, BoundError> {
        Analysis::new(self.program).of_sized_call(&self.call(&[]), &self.with_fixed(sizes))
    }

    /// The bound's figure. One that rests on oracles needs them after a run that has ended, as it
    /// takes their answers to all of that run's questions.
    pub(crate) fn figure(
        &self,
        bound: &Bound,
        sizes: &[Size],
        after_run: Option<&Oracles<'_>>,
    ) -> Option<BigUint> {
        let sizes = self.with_fixed(sizes);
        let figures = match after_run {
            Some(oracles) => bound.at_sized_run(&self.call(&[]), oracles, &sizes),
            None => bound.at_sizes(&sizes),
        };
        Some(figures.ok()?.cost)
    }

    /// The shape that the first input must have.
    pub fn demanded_shape(&self) -> &'p Shape {
        self.shapes().into_iter().find(|_| self.is_strict()).unwrap_or(&Shape::Word)
    }

    /// The shape of each gap, which is `word` if the entry has no signature.
    pub(crate) fn shapes(&self) -> Vec<&'p Shape> {
        let signature = self.program.definition(self.entry).signature.as_ref();
        let gaps = self.operands.iter().enumerate().filter(|(_, o)| matches!(o, Operand::Gap));
        let shape = |(at, _)| signature.and_then(|all| all.params.get::<usize>(at));
        gaps.map(|gap| shape(gap).map_or(&Shape::Word, |param| &param.result)).collect()
    }

    /// Whether the entry may be given only words of its shapes.
    pub(crate) fn is_strict(&self) -> bool {
        demanded_shapes(self.program.definition(self.entry)).is_some()
    }

    /// For each gap, the size that grows with its shape. Numbers have `bits` bits if there is a
    /// list to grow, and else grow themselves.
    pub(crate) fn patterns(&self, bits: u64) -> Vec<Pattern> {
        let of_shapes =
            |bits| self.shapes().iter().map(|shape| Pattern::of(shape, bits)).collect::<Vec<_>>();
        let listed = of_shapes(Some(bits));
        if listed.iter().any(|pattern| pattern.degree() > 0) { listed } else { of_shapes(None) }
    }

    /// The sizes of a search: those that are given, or else modest ones.
    pub fn sizes_or_modest(&self, given: &[Size]) -> Vec<Size> {
        if given.is_empty() { self.modest_sizes() } else { given.to_vec() }
    }

    /// A size for each gap that suits its shape.
    pub fn modest_sizes(&self) -> Vec<Size> {
        let size = |pattern: &Pattern| pattern.at(if pattern.degree() > 1 { 4 } else { 16 });
        self.patterns(8).iter().map(size).collect()
    }

    /// Whether each size suits its gap's shape, where the entry insists on that.
    pub(crate) fn takes(&self, sizes: &[Size]) -> bool {
        let suits = |(shape, size): (&&Shape, &Size)| form::suits(shape, &size.counts);
        let shapes = self.shapes();
        shapes.len() == sizes.len() && (!self.is_strict() || shapes.iter().zip(sizes).all(suits))
    }

    /// What the gaps can hold at these sizes, each within `limit` bits.
    pub(crate) fn forms(&self, sizes: &[Size], limit: usize) -> Result<Vec<Form>, SizeError> {
        // Each level of lists doubles a length.
        let is_over = |size: &&Size| {
            size.counts.len() > limit.ilog2() as usize
                || size.length().is_none_or(|length| length > limit as u64)
        };
        match sizes.iter().find(is_over) {
            Some(size) => Err(SizeError::OverLimit { size: size.clone(), limit }),
            None => Ok(self.forms_of(sizes)),
        }
    }

    pub(crate) fn forms_of(&self, sizes: &[Size]) -> Vec<Form> {
        let form = |(shape, size): (&Shape, &Size)| {
            let is_shaped = self.is_strict() || form::suits(shape, &size.counts);
            Form::of(if is_shaped { shape } else { &Shape::Word }, size)
        };
        self.shapes().into_iter().zip(sizes).map(form).collect()
    }

    /// As in "`insert` takes inputs of the shapes `num` and `num list`".
    pub(crate) fn wants(&self) -> String {
        let shapes: Vec<_> = self.shapes().iter().map(|shape| format!("`{shape}`")).collect();
        let inputs = match shapes.len() {
            0 => return format!("`{}` takes no input", self.name),
            1 => "1 input, of the shape".to_owned(),
            count => format!("{count} inputs, of the shapes"),
        };
        format!("`{}` takes {inputs} {}", self.name, crate::text::listed(&shapes))
    }
}

/// What a sweep's caption says of the arguments, given the text of each that is no gap.
pub fn fixed_arguments(arguments: impl IntoIterator<Item = Option<String>>) -> String {
    let mut arguments: Vec<_> = arguments.into_iter().collect();
    if arguments.iter().all(Option::is_none) {
        return String::new();
    }
    arguments.extend((!arguments.contains(&None)).then_some(None));
    let shown = |argument: Option<String>| match argument {
        None => "_".to_owned(),
        Some(text) if text.is_empty() => "ε".to_owned(),
        Some(text) if text.chars().count() > 24 => format!("{text:.20}…"),
        Some(text) => text,
    };
    format!("; arguments {}", arguments.into_iter().map(shown).collect::<Vec<_>>().join(" "))
}
