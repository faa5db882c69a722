//! The errors of the typing rules: where a label came from, and what to do about it.

use atr_vm::{Label, Type};

use super::Meaning;
use super::labels::Checker;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::{BinderId, ExprId, ExprKind, Span, Unary};

/// Why a term must have some type.
#[derive(Clone, Copy)]
pub(super) enum Demand {
    Annotation(Span),
    /// It is the body of this recursive function.
    ResultOf(BinderId),
    /// It is an argument of this head.
    ArgumentOf(ExprId),
}

impl Checker<'_> {
    fn named(&self, expr: ExprId, otherwise: &str) -> String {
        self.tree.quotable(expr).map_or(otherwise.to_owned(), |text| format!("`{text}`"))
    }

    fn with_demand(&self, error: Diagnostic, expected: &Type, demand: Demand) -> Diagnostic {
        match demand {
            Demand::Annotation(span) if expected.is_word() => error.at(span, "declared here"),
            Demand::Annotation(span) => error.at(span, "the declared type"),
            Demand::ResultOf(name) => error
                .at(self.tree.declared(name).span, format!("the result is declared {expected}")),
            Demand::ArgumentOf(head) => {
                error.at(self.tree[head].span, format!("this takes {expected}"))
            }
        }
    }

    /// The error for a type that has the right shape and the wrong labels.
    pub fn misfit(
        &self,
        expr: ExprId,
        found: &Type,
        expected: &Type,
        demand: Demand,
    ) -> Diagnostic {
        let pinned = match demand {
            Demand::ArgumentOf(head) => self.calls[head.0].filter(|_| expected.is_word()),
            _ => None,
        };
        let error = match (pinned, demand) {
            (Some(call), _) => self.shifted_recursion(expr, found.result, expected.result, call.function),
            (None, Demand::ArgumentOf(head)) => self.function_misfit(expr, found, expected, head),
            _ if found.result > expected.result => self.label_too_high(expr, found, expected, demand),
            _ => Diagnostic::new(Code::FunctionDoesNotFit, "this function does not fit its declared type")
                .at(self.tree[expr].span, format!("it has the type {found}"))
                .note("a function fits a type if it takes at least the labels that the type promises it; shift raises all its labels together")
                .help(format!("declare it as `{found}`")),
        };
        self.with_demand(error, expected, demand)
    }

    fn label_too_high(
        &self,
        expr: ExprId,
        found: &Type,
        expected: &Type,
        demand: Demand,
    ) -> Diagnostic {
        let (high, limit) = (found.result, expected.result);
        let message = format!("this gives {high}, where at most {limit} is allowed");
        let (error, culprit) =
            self.blame(Diagnostic::new(Code::LabelTooHigh, message), expr, limit);
        let error = error.note(if limit.is_oracular() {
            format!("{limit} is oracular: it promises a word no longer than those at hand. Clocks rely on that; a word that can grow could keep a recursion going for ever")
        } else {
            format!("{limit} promises a word that is one {limit} word plus a polynomial in lower labels. Recursion relies on that; a step that could double its input would make 2ⁿ bits in n rounds")
        });
        let error = match demand {
            Demand::ResultOf(_) if self.calls[culprit.0].is_some() && !limit.is_oracular() => error,
            Demand::ResultOf(name) => {
                let raised = Type { result: high, ..self.tree.declared(name).ty.clone() };
                error.help(format!("declare the result as {high}: `{raised}`"))
            }
            _ => error.help(format!(
                "the type that fits is `{}`",
                Type { result: high, ..expected.clone() }
            )),
        };
        error.help(self.down_help(culprit, limit))
    }

    fn shifted_recursion(
        &self,
        argument: ExprId,
        high: Label,
        limit: Label,
        function: BinderId,
    ) -> Diagnostic {
        let f = &self.tree[function].name;
        let message =
            format!("this argument has {high}, where the recursion `{f}` allows at most {limit}");
        let (error, culprit) =
            self.blame(Diagnostic::new(Code::ShiftedRecursion, message), argument, limit);
        error
            .note(format!("other functions are shifted to fit their arguments, but never `{f}` in its own body, nor a `fn` that holds it: an argument could then double at each call, or outrun the clock for ever"))
            .help(self.down_help(culprit, limit))
            .help(format!("or raise that parameter's label in the type of `{f}`; an accumulator that grows by a few bits a call can have N_◇ under a clock of N_ε"))
    }

    fn function_misfit(
        &self,
        expr: ExprId,
        found: &Type,
        expected: &Type,
        head: ExprId,
    ) -> Diagnostic {
        let taker = self.named(head, "the function that takes it");
        let message = format!("this function does not fit {taker} at any shift");
        let harm = if expected.suits_an_oracle() {
            format!("The type of {taker} allows for no more growth than that parameter declares")
        } else {
            format!(
                "{taker} may feed such a result back in, and n rounds of a step that doubles its input make 2ⁿ bits"
            )
        };
        let error = Diagnostic::new(Code::FunctionDoesNotFit, message)
            .at(self.tree[expr].span, format!("it has the type {found}"))
            .note(format!(
                "its result is too far above its parameters, and shift raises both alike. {harm}"
            ));
        error
            .help("bound the function's result by a word from outside it: `fn x => down (…) bound`")
    }

    /// Marks the part of `expr` that has a label above `limit` by its own doing, and returns it.
    fn blame(&self, error: Diagnostic, mut expr: ExprId, limit: Label) -> (Diagnostic, ExprId) {
        let too_high = |expr: ExprId| self.results[expr.0] > limit;
        loop {
            expr = match self.tree[expr].kind {
                ExprKind::If { then, otherwise, .. } => {
                    if too_high(then) {
                        then
                    } else {
                        otherwise
                    }
                }
                ExprKind::Fn { body, .. }
                | ExprKind::Let { body, .. }
                | ExprKind::Letrec { body, .. }
                | ExprKind::Unary(_, body)
                | ExprKind::Down { bound: body, .. }
                    if too_high(body) =>
                {
                    body
                }
                _ => break,
            };
        }
        let (span, label) = (self.tree[expr].span, self.results[expr.0]);
        let error = match &self.tree[expr].kind {
            ExprKind::Word(_) => error.at(span, format!("every constant but ε has {label}")),
            ExprKind::Unary(Unary::Cons(_), _) => {
                error.at(span, format!("adding a bit gives the computational {label}"))
            }
            ExprKind::Apply { head, .. } if self.shifts[expr.0] > 0 => {
                let head = self.named(*head, "its function");
                let raising = self.raising_arguments(expr).into_iter();
                let furthest = raising.max_by_key(|(arg, taken)| self.results[arg.0].0 - taken.0);
                let cause = furthest.map_or(String::new(), |(arg, _)| {
                    format!(
                        " to take {}, which gives {}",
                        self.named(arg, "an argument"),
                        self.results[arg.0]
                    )
                });
                let shift = self.shifts[expr.0];
                error.at(span, format!("this gives {label}")).note(format!(
                    "{head} is shifted up by {shift}{cause}; its result rises with it"
                ))
            }
            _ => error.at(span, format!("this gives {label}")),
        };
        (error, expr)
    }

    /// The arguments that a call of a name takes only when shifted, each with its parameter's label.
    fn raising_arguments(&self, call: ExprId) -> Vec<(ExprId, Label)> {
        let ExprKind::Apply { head, args } = &self.tree[call].kind else { return Vec::new() };
        let ty = match self.meanings[head.0] {
            Some(Meaning::Local(binder)) => Some(&self.binder_types[binder.0]),
            Some(Meaning::Global(global)) => global.ty.as_ref(),
            _ => None,
        };
        let words = args.iter().zip(ty.iter().flat_map(|ty| &ty.params));
        let words = words.filter(|(_, param)| param.is_word());
        let words = words.map(|(arg, param)| (arg.expr, param.result));
        words.filter(|(arg, taken)| self.results[arg.0] > *taken).collect()
    }

    /// Where a `down` would bring `culprit` to `limit`, with a variable that could be the bound.
    fn down_help(&self, culprit: ExprId, limit: Label) -> String {
        // If a call is too high only by the shift that a recursive result needs, bound that result.
        let fits_unshifted = self.results[culprit.0] <= limit.shifted(self.shifts[culprit.0]);
        let (culprit, limit) = match self.raising_arguments(culprit)[..] {
            [only] if fits_unshifted && self.calls[only.0.0].is_some() => only,
            _ => (culprit, limit),
        };
        let fits = |binder: &BinderId| {
            let ty = &self.binder_types[binder.0];
            ty.is_word() && ty.result <= limit
        };
        let bound = self
            .binders_around(culprit)
            .into_iter()
            .filter(fits)
            .max_by_key(|binder| self.tree[*binder].span.start);
        let bound = bound.map_or("x", |binder| &self.tree[binder].name);
        let gives_word = match self.meanings[culprit.0] {
            Some(Meaning::Local(binder)) => self.binder_types[binder.0].is_word(),
            Some(Meaning::Global(global)) => global.ty.as_ref().is_some_and(Type::is_word),
            _ => true,
        };
        let word = self.tree.quotable(culprit).filter(|_| gives_word).unwrap_or("…");
        let word = if word.contains([' ', '…']) { format!("({word})") } else { word.to_owned() };
        format!(
            "if it is never longer than some {limit} word, say so with `down`, as in `down {word} {bound}`, which gives ε when it is"
        )
    }

    /// The variables that are in scope at `inner`.
    fn binders_around(&self, inner: ExprId) -> Vec<BinderId> {
        let inner = self.tree[inner].span;
        let binders = self.tree.exprs.iter().filter_map(|expr| match expr.kind {
            ExprKind::Fn { param: name, body } | ExprKind::Let { name, body, .. } => {
                let scope = self.tree[body].span;
                (scope.start <= inner.start && inner.end <= scope.end).then_some(name)
            }
            _ => None,
        });
        binders.collect()
    }

    pub fn not_a_word(&self, expr: ExprId, found: Option<&Type>) -> Diagnostic {
        let error = Diagnostic::new(Code::WrongShape, "expected a word, found a function");
        let label = found.map_or("a function".to_owned(), |ty| format!("it has the type {ty}"));
        error
            .at(self.tree[expr].span, label)
            .note("operators, tests, branches and recursive bodies work on words only")
            .help(
                found
                    .map_or("move the `fn` outward".to_owned(), |ty| missing_arguments(ty.arity())),
            )
    }

    pub fn wrong_shape(
        &self,
        expr: ExprId,
        found: &Type,
        expected: &Type,
        demand: Demand,
    ) -> Diagnostic {
        let message = format!("expected {}, found {}", described(expected), described(found));
        let error = Diagnostic::new(Code::WrongShape, message)
            .at(self.tree[expr].span, format!("it has the type {found}"));
        let error = self.with_demand(error, expected, demand);
        match (found.arity().saturating_sub(expected.arity()), demand) {
            (0, Demand::ArgumentOf(_)) => error.help("check the order of the arguments"),
            (0, _) => error.help(format!("the type that fits is `{found}`")),
            (missing, _) => error.help(missing_arguments(missing)),
        }
    }

    pub fn surplus_parameter(
        &self,
        param: BinderId,
        expected: &Type,
        demand: Demand,
    ) -> Diagnostic {
        let message =
            format!("expected {}, found a `fn` with a parameter more", described(expected));
        let error = Diagnostic::new(Code::WrongShape, message)
            .at(self.tree[param].span, "the type has no place for this parameter");
        self.with_demand(error, expected, demand).help("a type has one `->` for each parameter")
    }

    pub fn too_many_arguments(&self, head: ExprId, ty: &Type, surplus: ExprId) -> Diagnostic {
        let message =
            format!("{} is {}, but is given more", self.named(head, "this"), described(ty));
        let message = if ty.is_word() { message.replace("more", "an argument") } else { message };
        Diagnostic::new(Code::TooManyArguments, message)
            .at(self.tree[surplus].span, "one argument too many")
            .at(self.tree[head].span, format!("it has the type {ty}"))
            .help("a call inside an argument needs parentheses: `f (g x)`, not `f g x`")
    }

    pub fn needs_annotation(&self, param: BinderId) -> Diagnostic {
        let name = &self.tree[param].name;
        Diagnostic::new(Code::NeedsAnnotation, format!("the type of `{name}` is not known"))
            .at(self.tree[param].span, "nothing around it gives it one")
            .help(format!("annotate the parameter, as in `fn ({name} : N_e) => …`, or the whole definition, as in `val f : N_e -> N_d = …`"))
    }

    pub fn let_binds_function(&self, name: BinderId) -> Diagnostic {
        let f = &self.tree[name].name;
        Diagnostic::new(Code::LetBindsFunction, "`let val` binds words only")
            .at(self.tree[name].span, "this would be a function")
            .note("a word is a finished computation, which is safe to use many times; a function may hide one that is not")
            .help(format!("define `{f}` with a top-level `val`, and pass it what it needs; or check that no argument is missing"))
    }
}

fn described(ty: &Type) -> String {
    let kind = if ty.level() > 1 { "a level-2 function" } else { "a function" };
    match ty.arity() {
        0 => "a word".to_owned(),
        1 => format!("{kind} of 1 argument"),
        arity => format!("{kind} of {arity} arguments"),
    }
}

fn missing_arguments(count: usize) -> String {
    let arguments = if count == 1 { "argument" } else { "arguments" };
    format!("give it {count} more {arguments}; a call inside an argument needs parentheses")
}
