//! Programs that are well typed by construction: every term is made for the type that its place
//! asks for. This file has the declarations and the scope.

mod helpers;
mod loops;
mod terms;

use fastrand::Rng;

use crate::term::*;

pub(crate) const ENTRY: &str = "main";

/// A program, and the type of its entry.
pub(crate) fn program(rng: Rng) -> (Vec<Declaration>, Type) {
    let mut generator =
        Generator { rng, scope: Vec::new(), names: 0, program: Vec::new(), style: Style::Free };
    let entry =
        if generator.chance(60) { generator.loop_program() } else { generator.any_program() };
    (generator.program, entry)
}

/// What a name is good for, beyond its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Any,
    /// A word that is likely to be long.
    Input,
    /// A function from two truth values to a third.
    Gate,
    /// A function that puts a truth value in front of a word, as one bit.
    Push,
    /// A function that tests one of a word's leading bits.
    Peek,
    /// A function that drops a word's leading bits.
    Skip,
    /// A function that looks at a word's front, and changes it.
    Wrap,
    /// A function that runs a loop.
    Loop,
}

#[derive(Clone, Debug)]
struct Binding {
    name: Name,
    ty: Type,
    role: Role,
}

/// Whether the checker knows the type of a term from its place, so that annotations may go.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Expects,
    Infers,
}

/// What kind of loops are being made.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Free,
    /// With few parameters, and likely to end within a few rounds.
    Brief,
    /// With few parameters, and calling other loops.
    Calling,
}

struct Generator {
    rng: Rng,
    /// Innermost last. A recursive function is not in it inside its own body.
    scope: Vec<Binding>,
    names: usize,
    program: Vec<Declaration>,
    style: Style,
}

impl Generator {
    /// Definitions of any type, with any terms.
    fn any_program(&mut self) -> Type {
        for _ in 0..self.rng.usize(..5) {
            if self.chance(15) {
                self.declare_oracle();
                continue;
            }
            let ty = match self.rng.u8(..10) {
                0 => Type::word(self.rank()),
                1..=3 => self.second_order_type(),
                _ => self.first_order_type(),
            };
            let name = self.binder("def", true);
            let size = self.rng.usize(4..24);
            self.define(name, &ty, Role::Any, |this, context| this.term(&ty, size, context));
        }
        let ty = self.entry_type();
        let size = self.rng.usize(10..50);
        self.define(ENTRY.into(), &ty, Role::Any, |this, context| {
            this.abstraction(&ty, context, |this| this.lively_word(ty.result, size))
        });
        ty
    }

    /// Loops over bits, with helpers for their logic, and perhaps a loop that calls them.
    fn loop_program(&mut self) -> Type {
        if self.chance(5) {
            self.declare_oracle();
        }
        for role in Role::HELPERS {
            if self.chance(35) {
                let (name, ty) =
                    (self.fresh(&format!("{role:?}").to_lowercase()), role.helper_type());
                self.define(name, &ty, role, |this, context| this.helper(role, context));
            }
        }
        let inner_loops = if self.chance(60) { self.rng.usize(1..=3) } else { 0 };
        if inner_loops > 0 && self.chance(45) {
            self.style = Style::Brief;
        }
        for _ in 0..inner_loops {
            let (mut ty, name) = (self.first_order_type(), self.fresh("scan"));
            ty.params[0] = Type::word(0);
            ty.result = self.pick(&[0, 1, 1]);
            if self.chance(25) {
                ty.params.insert(0, Role::Gate.helper_type());
            }
            self.define(name, &ty, Role::Loop, |this, context| {
                this.abstraction(&ty, context, |this| this.bit_loop(ty.result))
            });
        }
        if self.style == Style::Brief {
            self.style = Style::Calling;
        }
        let ty = self.entry_type();
        self.define(ENTRY.into(), &ty, Role::Any, |this, context| {
            this.abstraction(&ty, context, |this| match this.rng.u8(..10) {
                0..=2 if inner_loops > 0 && this.style == Style::Free => this.call_loop(ty.result),
                3 | 4 => this.loop_with_closure(ty.result),
                _ => this.bit_loop(ty.result),
            })
        });
        ty
    }

    fn define(
        &mut self,
        name: Name,
        ty: &Type,
        role: Role,
        term: impl FnOnce(&mut Self, Context) -> Term,
    ) {
        let context = if self.chance(70) { Context::Expects } else { Context::Infers };
        let annotation = (context == Context::Expects).then(|| ty.clone());
        let term = term(self, context);
        self.program.push(Declaration::Val(name.clone(), annotation, term));
        self.scope.push(Binding { name, ty: ty.clone(), role });
    }

    fn declare_oracle(&mut self) {
        let (name, ty) = (self.fresh("ask"), self.oracle_type());
        self.program.push(Declaration::Oracle(name.clone(), ty.clone()));
        self.scope.push(Binding { name, ty, role: Role::Any });
    }

    // Types.

    fn rank(&mut self) -> Rank {
        self.pick(&[0, 0, 0, 1, 1, 1, 1, 2, 3])
    }

    fn first_order_type(&mut self) -> Type {
        let params: Vec<Rank> = (0..self.pick(&[1, 1, 2, 2, 3])).map(|_| self.rank()).collect();
        let highest = params.iter().copied().max().unwrap_or(0);
        let result = if self.chance(80) { highest | 1 } else { self.rank() };
        Type::first_order(&params, result)
    }

    fn second_order_type(&mut self) -> Type {
        let mut ty = self.first_order_type();
        for _ in 0..self.pick(&[1, 1, 2]) {
            let param = match self.rng.u8(..3) {
                0 => Type::first_order(&[1], 1),
                _ => self.first_order_type(),
            };
            ty.result = ty.result.max(param.result);
            ty.params.insert(self.rng.usize(..=ty.params.len()), param);
        }
        ty
    }

    fn oracle_type(&mut self) -> Type {
        let result = self.pick(&[1, 1, 2, 2, 3]);
        let params: Vec<Rank> =
            (0..self.pick(&[1, 1, 2, 3])).map(|_| self.rng.u32(..result)).collect();
        Type::first_order(&params, result)
    }

    fn entry_type(&mut self) -> Type {
        let mut params = vec![Type::word(0)];
        for _ in 0..self.pick(&[0, 1, 1, 2, 2]) {
            params.push(Type::word(self.pick(&[0, 0, 0, 0, 1])));
        }
        if self.chance(12) {
            let oracle = self.oracle_type();
            params.insert(self.rng.usize(..=params.len()), oracle);
        }
        Type { params, result: self.pick(&[0, 1, 1, 1, 1, 1, 2, 3, 3, 3, 5]) }
    }

    // Names and scope.

    fn fresh(&mut self, stem: &str) -> Name {
        self.names += 1;
        let ending = self.pick(&["", "", "", "", "'", "_"]);
        format!("{stem}{}{ending}", self.names).into()
    }

    /// A fresh name, or now and then one that shadows.
    fn binder(&mut self, stem: &str, may_shadow: bool) -> Name {
        match self.choose(|_| true) {
            Some(shadowed) if may_shadow && self.chance(10) => shadowed.name,
            _ => self.fresh(stem),
        }
    }

    fn within<T>(
        &mut self,
        bindings: impl IntoIterator<Item = Binding>,
        make: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.scope.len();
        self.scope.extend(bindings);
        let made = make(self);
        self.scope.truncate(outer);
        made
    }

    /// The bindings that are wanted and not shadowed, innermost last.
    fn visible(&self, wanted: impl Fn(&Binding) -> bool) -> Vec<Binding> {
        let shadowed = |index: usize| {
            self.scope[index + 1..].iter().any(|inner| inner.name == self.scope[index].name)
        };
        let indices = (0..self.scope.len()).filter(|&i| wanted(&self.scope[i]) && !shadowed(i));
        indices.map(|index| self.scope[index].clone()).collect()
    }

    /// A visible binding, more likely an inner one.
    fn choose(&mut self, wanted: impl Fn(&Binding) -> bool) -> Option<Binding> {
        let mut found = self.visible(wanted);
        let index = self.rng.choice(0..found.len()).max(self.rng.choice(0..found.len()))?;
        Some(found.swap_remove(index))
    }

    // Chance.

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }
}
