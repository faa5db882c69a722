//! What a sweep or a search runs: an entry with gaps among its arguments for the inputs.

use std::sync::Arc;

use atr_compiler::{MlProgram, StepCounter, Written};
use atr_vm::coding::{Codec, Interface, Raised, Value};
use atr_vm::{Argument, Call, CallError, DefId, Outcome, Program, Shape, Size, Word};
use oorandom::Rand32;

use crate::domain::Domain;
use crate::form::Form;
use crate::interface::{Parameter, canonical, demanded_shapes, description, miscount};
use crate::ml::{self, Lean, MlForm, Numbers};
use crate::pattern::Pattern;

/// The usual length of a number that an entry needs in unary.
pub(crate) const TALLIED_BITS: u64 = 6;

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
    pub(crate) entry: DefId,
    /// For an ML entry, one for each of its curried arguments.
    operands: Vec<Operand>,
    pub(crate) ml: Option<Interface>,
    /// The ML that the program was compiled from, if that is at hand.
    pub(crate) source: Option<&'p MlProgram>,
    /// Present if steps are measured.
    pub(crate) counter: Option<StepCounter<'p>>,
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
        let ml = Interface::of(program, entry);
        let subject = Subject { name, program, entry, operands, ml, source: None, counter: None };
        subject.try_call(&[])?;
        Ok(subject)
    }

    /// The call with these words in its gaps, and ε or the least ML value in any further ones.
    pub fn call(&self, inputs: &[Word]) -> Call<'p> {
        self.try_call(inputs).expect("an input suits its gap")
    }

    /// The words that the entry gets for these inputs, as it would for the same arguments.
    pub(crate) fn admitted(&self, inputs: &[Word]) -> Vec<Word> {
        let admitted = |(input, domain): (&Word, Domain<'_>)| match domain {
            Domain::Shape(shape) if self.is_strict() => canonical(input.clone(), shape),
            _ => input.clone(),
        };
        inputs.iter().zip(self.domains()).map(admitted).collect()
    }

    pub(crate) fn try_call(&self, inputs: &[Word]) -> Result<Call<'p>, CallError> {
        if let Some(interface) = &self.ml {
            let words = interface.words(&self.ml_arguments(interface, inputs)?)?;
            return Call::new(
                self.program,
                self.entry,
                words.into_iter().map(Argument::Word).collect(),
            );
        }
        let mut inputs =
            if inputs.is_empty() { Vec::new() } else { self.admitted(inputs) }.into_iter();
        let arguments = self.operands.iter().map(|operand| match operand {
            Operand::Gap => Argument::Word(inputs.next().unwrap_or_default()),
            Operand::Word(written) => Argument::Word(written.word.clone()),
            Operand::Function(function) => function.clone(),
        });
        Call::new(self.program, self.entry, arguments.collect())
    }

    pub(crate) fn ml_arguments(
        &self,
        interface: &Interface,
        inputs: &[Word],
    ) -> Result<Vec<Value>, CallError> {
        let definition = self.program.definition(self.entry);
        if self.operands.len() != interface.params.len() {
            return Err(miscount(definition, self.operands.len()));
        }
        let mut inputs = inputs.iter();
        let argument = |((operand, codec), position): ((&Operand, &Arc<Codec>), usize)| {
            let value = match operand {
                Operand::Word(written) => codec.decode(&written.word).ok(),
                Operand::Gap if let Some(input) = inputs.next() => codec.decode(input).ok(),
                Operand::Gap => MlForm::smallest(codec)
                    .map(|form| form.grow(Lean::Right, Numbers::Zeros, &mut Rand32::new(0))),
                Operand::Function(_) => None,
            };
            value.ok_or_else(|| CallError::Misfit {
                entry: definition.title().to_owned(),
                ty: description(definition),
                position,
                problem: match operand {
                    Operand::Gap => format!(
                        "be given, as no small value of type `{}` can be made",
                        codec.name()
                    ),
                    _ => format!("be a value of type `{}`", codec.name()),
                },
            })
        };
        self.operands.iter().zip(&interface.params).zip(1..).map(argument).collect()
    }

    /// The size of each argument that is no function, given those of the gaps.
    pub fn argument_sizes(&self, gaps: &[Size]) -> Vec<Size> {
        let mut gaps = gaps.iter();
        let sizes = self.operands.iter().filter_map(|operand| match operand {
            Operand::Gap => gaps.next(),
            Operand::Word(written) => Some(&written.size),
            Operand::Function(_) => None,
        });
        sizes.cloned().collect()
    }

    /// The exception with which a run has ended, if any.
    pub fn raised(&self, outcome: &Outcome) -> Option<Raised> {
        self.ml.as_ref()?.raised(&outcome.value)
    }

    fn gaps(&self) -> impl Iterator<Item = usize> {
        (0..self.operands.len()).filter(|&at| matches!(self.operands[at], Operand::Gap))
    }

    /// The parameter that gets the first input.
    pub fn first_input(&self) -> Parameter {
        let mut parameters = Parameter::all(self.program, self.entry);
        self.gaps().next().map_or(Parameter::WORD, |gap| parameters.swap_remove(gap))
    }

    /// That of each gap, which is `word` if the entry has no signature.
    pub(crate) fn domains(&self) -> Vec<Domain<'_>> {
        let shapes = self.program.definition(self.entry).signature.as_ref();
        let domain = |gap: usize| match &self.ml {
            Some(ml) => Domain::Ml { codec: &ml.params[gap], is_tallied: ml.is_tallied(gap) },
            None => Domain::Shape(shapes.map_or(&Shape::Word, |all| &all.params[gap].result)),
        };
        self.gaps().map(domain).collect()
    }

    pub(crate) fn is_ml(&self) -> bool {
        self.ml.is_some()
    }

    /// Whether the entry may be given only words of its domains.
    pub(crate) fn is_strict(&self) -> bool {
        self.is_ml() || demanded_shapes(self.program.definition(self.entry)).is_some()
    }

    /// For each gap, the size that grows with its domain. If there is a list to grow, numbers have
    /// `bits` bits, or `tallied_bits` where they are needed in unary. Else they grow themselves.
    pub(crate) fn patterns(&self, bits: u64, tallied_bits: u64) -> Vec<Pattern> {
        let domains = self.domains();
        let listed = |domain: &Domain<'_>| {
            domain.pattern(Some(if domain.is_tallied() { tallied_bits } else { bits }))
        };
        let listed: Vec<_> = domains.iter().map(listed).collect();
        if listed.iter().any(|pattern| pattern.degree() > 0) {
            return listed;
        }
        domains.iter().map(|domain| domain.pattern(None)).collect()
    }

    /// The sizes of a search: those that are given, or else modest ones.
    pub fn sizes_or_modest(&self, given: &[Size]) -> Vec<Size> {
        if given.is_empty() { self.modest_sizes() } else { given.to_vec() }
    }

    /// A size for each gap that suits its domain.
    pub fn modest_sizes(&self) -> Vec<Size> {
        let size = |(pattern, domain): (&Pattern, Domain<'_>)| match pattern.degree() {
            2.. => pattern.at(4),
            _ if domain.is_tallied() && pattern.bits.is_none() => pattern.at(TALLIED_BITS),
            _ => pattern.at(16),
        };
        self.patterns(8, TALLIED_BITS).iter().zip(self.domains()).map(size).collect()
    }

    /// Whether each size suits its gap's domain, where the entry insists on that.
    pub(crate) fn takes(&self, sizes: &[Size]) -> bool {
        let domains = self.domains();
        domains.len() == sizes.len()
            && (!self.is_strict() || domains.iter().zip(sizes).all(|(it, size)| it.suits(size)))
    }

    /// The same, with advice.
    pub(crate) fn check(&self, sizes: &[Size]) -> Result<(), SizeError> {
        if self.takes(sizes) {
            return Ok(());
        }
        let written =
            |sizes: &[Size]| sizes.iter().map(Size::to_string).collect::<Vec<_>>().join(",");
        let (wants, right) = (self.wants(), written(&self.modest_sizes()));
        let such_as =
            if right.is_empty() { right } else { format!("; write sizes such as {right}") };
        Err(SizeError::Unsuitable(format!(
            "`{}` does not suit the entry: {wants}{such_as}",
            written(sizes)
        )))
    }

    /// What the gaps can hold at these sizes, each within `limit` bits.
    pub(crate) fn forms(&self, sizes: &[Size], limit: usize) -> Result<Vec<Form>, SizeError> {
        let limit = if self.is_ml() { limit.min(ml::MOST_BITS) } else { limit };
        match self.domains().into_iter().zip(sizes).find(|(it, size)| it.is_over(size, limit)) {
            Some((_, size)) => Err(SizeError::OverLimit { size: size.clone(), limit }),
            None => Ok(self.forms_of(sizes)),
        }
    }

    pub(crate) fn forms_of(&self, sizes: &[Size]) -> Vec<Form> {
        let form = |(domain, size): (Domain<'_>, &Size)| {
            let is_shaped = self.is_strict() || domain.suits(size);
            if is_shaped { domain.form(size) } else { Form::of(&Shape::Word, size) }
        };
        self.domains().into_iter().zip(sizes).map(form).collect()
    }

    /// As in "`insert` takes inputs of the shapes `num` and `num list`".
    pub(crate) fn wants(&self) -> String {
        let domains: Vec<_> = self.domains().iter().map(|domain| format!("`{domain}`")).collect();
        let noun = if self.is_ml() { "type" } else { "shape" };
        let inputs = match domains.len() {
            0 => return format!("`{}` takes no input", self.name),
            1 => format!("1 input, of the {noun}"),
            count => format!("{count} inputs, of the {noun}s"),
        };
        format!("`{}` takes {inputs} {}", self.name, crate::text::listed(&domains))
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
