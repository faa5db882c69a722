//! [`Definition`]: what is known of a function without running it.

use std::fmt;

use atr_compiler::bound::Dimensions;
use atr_compiler::{Complexities, MlProgram};
use atr_views::Position;
use atr_vm::DefId;
use atr_vm::coding::{Footing, Interface};
use atr_vm::limits::guard_stack;

use crate::{Bound, Call, Error, Figures, Location, Shape, Size};

/// A `val`, a `fun` or an `oracle`, of a [`Program`](crate::Program) or of the standard library.
#[derive(Clone, Copy)]
pub struct Definition<'p> {
    /// Where its calls look for the functions that they name.
    pub(crate) scope: &'p atr_vm::Program,
    pub(crate) home: &'p atr_vm::Program,
    pub(crate) id: DefId,
    /// The ML that `scope` was compiled from, if that is at hand.
    pub(crate) source: Option<&'p MlProgram>,
}

/// One of a [`Definition`]'s parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameter {
    /// Absent from oracles and from stripped programs.
    pub name: Option<String>,
    /// 0 for a word, and else how many words the function takes.
    pub arity: usize,
    /// That of the word or of the function's result, if it is known.
    pub shape: Option<Shape>,
    /// Those of the words that the function takes, if they are known.
    pub takes: Vec<Shape>,
    /// Its type, in ML.
    pub ml_type: Option<String>,
    /// A small constant of that type, for a first try.
    pub ml_example: Option<String>,
}

impl<'p> Definition<'p> {
    /// Its name.
    pub fn name(&self) -> &'p str {
        self.stored().title()
    }

    /// Its type, as `atrc check` prints it: `N_ε -> N_◇`, or in ML `int list -> int`.
    pub fn ty(&self) -> String {
        let stored = self.stored();
        stored.ml.as_ref().map_or_else(|| stored.ty.to_string(), |ml| ml.signature.to_string())
    }

    /// Whether it is ML whose runs a claim may end with [`ErrorKind::Claim`](crate::ErrorKind).
    pub fn is_claimed(&self) -> bool {
        self.stored().ml.as_ref().is_some_and(|ml| ml.footing == Footing::Claimed)
    }

    /// Whether it is ML whose cost is polynomial only in the value of a number, and not in its bits.
    pub fn is_pseudo_polynomial(&self) -> bool {
        self.stored().ml.as_ref().is_some_and(|ml| !ml.tallied.is_empty())
    }

    /// The shapes of its parameters and its result, if they are known: `num list -> num`.
    pub fn shape(&self) -> Option<String> {
        self.stored().signature.as_ref().map(ToString::to_string)
    }

    /// What a call of it takes, in order.
    pub fn parameters(&self) -> Vec<Parameter> {
        if self.stored().ml.is_some() {
            let parameter = |it: atr_views::Parameter| Parameter {
                name: it.name,
                arity: 0,
                shape: None,
                takes: Vec::new(),
                ml_type: it.codec.as_ref().map(|codec| codec.name()),
                ml_example: it.codec.as_ref().and_then(atr_views::ml_example),
            };
            return atr_views::Parameter::all(self.home, self.id)
                .into_iter()
                .map(parameter)
                .collect();
        }
        let (stored, names) = (self.stored(), self.home.parameter_names(self.id));
        let parameter = |(index, ty): (usize, &atr_vm::Type)| {
            let signature = stored.signature.as_ref().map(|all| &all.params[index]);
            let result = |signature: &atr_vm::Signature| Shape(signature.result.clone());
            Parameter {
                name: names.get(index).copied().flatten().map(str::to_owned),
                arity: ty.arity(),
                shape: signature.map(result),
                takes: signature.iter().flat_map(|it| &it.params).map(result).collect(),
                ml_type: None,
                ml_example: None,
            }
        };
        stored.ty.params.iter().enumerate().map(parameter).collect()
    }

    /// Whether the parameter at `index` can be given this [text](Call::argument): a literal of its
    /// shape, or the name of a function of its type.
    ///
    /// ```
    /// let program = atr::Program::compile("fun main f l = map f (0 :: l)")?;
    /// let main = program.definition("main")?;
    /// assert!(main.accepts(0, "succ") && main.accepts(1, "[5, 3]"));
    /// assert!(!main.accepts(0, "add") && !main.accepts(1, "5"));
    /// # Ok::<(), atr::Error>(())
    /// ```
    pub fn accepts(&self, index: usize, text: &str) -> bool {
        if let Some(interface) = Interface::of(self.home, self.id) {
            return interface.params.get(index).is_some_and(|codec| codec.parse(text).is_ok());
        }
        let stored = self.stored();
        let Some(wanted) = stored.ty.params.get(index) else { return false };
        if wanted.is_word() {
            let shape = stored.signature.as_ref().map(|all| &all.params[index].result);
            let shape = shape.unwrap_or(&atr_vm::Shape::Word);
            let parsed = guard_stack(|| atr_compiler::parse_argument_as(text, shape).is_ok());
            return parsed.unwrap_or(false);
        }
        let mut homes = [self.scope, atr_stdlib::library()].into_iter();
        let given = homes.find_map(|home| Some(&home.definition(home.find(text)?).ty));
        given.is_some_and(|ty| ty.fits(&wanted.shifted(wanted.result.shift_to_reach(ty.result))))
    }

    /// Whether it is declared as an oracle.
    pub fn is_oracle(&self) -> bool {
        self.home.is_oracle(self.id)
    }

    /// The comment directly above it, or the empty string.
    pub fn comment(&self) -> &'p str {
        self.stored().source.as_ref().map_or("", |source| &source.doc)
    }

    /// Where it starts, unless the program is stripped.
    pub fn location(&self) -> Option<Location> {
        self.stored().source.as_ref().map(|source| Location::new(Position::start_of(source).into()))
    }

    /// Begins a call of it.
    pub fn call(&self) -> Call<'p> {
        Call::new(self.scope, self.source, self.name())
    }

    /// Polynomials that no run of it exceeds. Those of a `fun` on lists are in their elements.
    pub fn bound(&self) -> Result<Bound, Error> {
        self.bound_by(&mut Complexities::new(self.home, self.source))
    }

    /// Numbers that no run of it exceeds, given a size for each parameter that is a word. If it
    /// takes a function, ask the [call](Call::bound).
    ///
    /// ```
    /// let program = atr::Program::compile("val main = ins_sort")?;
    /// let most = program.definition("main")?.bound_at(&["64x8".parse()?])?;
    /// assert!(most.cost() > 1_000_000 && most.size() >= 64 * 17);
    /// # Ok::<(), atr::Error>(())
    /// ```
    pub fn bound_at(&self, sizes: &[Size]) -> Result<Figures, Error> {
        let sizes: Vec<_> = sizes.iter().map(|size| size.0.clone()).collect();
        atr_views::check_sizes(self.home, self.id, &sizes)?;
        let dimensions: Vec<_> = sizes.iter().map(Dimensions::from).collect();
        let complexities = || Complexities::new(self.home, self.source);
        let complexity = guard_stack(|| complexities().sized(self.id, &[], &dimensions, None))??;
        let mut figures = complexity.general()?.at_sizes(&sizes)?;
        figures.steps = complexity.steps_at(&sizes)?;
        Ok(Figures { figures, caveat: complexity.caveat() })
    }

    pub(crate) fn bound_by(&self, complexities: &mut Complexities<'_>) -> Result<Bound, Error> {
        Bound::new(guard_stack(|| complexities.natural(self.id))??)
    }

    fn stored(&self) -> &'p atr_vm::Definition {
        self.home.definition(self.id)
    }
}

impl fmt::Debug for Definition<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} : {}", self.name(), self.ty())
    }
}
