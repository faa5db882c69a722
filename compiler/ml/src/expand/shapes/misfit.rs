//! The errors for shapes that do not agree.

use atr_diagnostic::{Code, Diagnostic, Span};
use atr_syntax::NodeId;
use atr_vm::limits;

use super::Inference;
use super::unifier::{Clash, Form, Id};

/// The place that makes a shape expected, and what to say there.
pub(super) type Reason = Option<(Span, &'static str)>;

pub(super) fn too_large(span: Span) -> Diagnostic {
    Diagnostic::over_limit(span, "the size of a shape", limits::SHAPE_SIZE)
}

impl Inference<'_> {
    fn shown<const N: usize>(&self, ids: [Id; N]) -> [String; N] {
        let mut variables = Vec::new();
        ids.map(|id| {
            self.unifier.read(id, &mut variables).map_or("…".to_owned(), |it| it.to_string())
        })
    }

    pub(super) fn misfit(
        &self,
        span: Span,
        clash: Clash,
        [found, expected]: [Id; 2],
        reason: Reason,
    ) -> Diagnostic {
        let [wanted, own] = self.shown([expected, found]);
        let message = match clash {
            Clash::TooLarge => return too_large(span),
            _ => format!("expected `{wanted}`, found `{own}`"),
        };
        let error =
            Diagnostic::new(Code::ShapeMisfit, message).at(span, format!("this is `{own}`"));
        let error = match reason.filter(|(place, _)| *place != span) {
            Some((place, why)) => error.at(place, why.replace("{}", &format!("`{wanted}`"))),
            None => error,
        };
        let forms = (self.unifier.find(found).1, self.unifier.find(expected).1);
        error.help_if(
            match (clash, forms) {
                (Clash::HoldsItself, (Form::Arrow(..), _) | (_, Form::Arrow(..))) => None,
                (Clash::HoldsItself, _) => Some(
                    "no list can be its own element: `::` takes an element and a list, and `@` two lists",
                ),
                (_, (Form::Arrow(..), Form::Arrow(..))) => None,
                (Clash::Function, (Form::Arrow(..), _)) => Some(
                    "check that no argument is missing: only a word can be an element, a part of a tuple, or an `'a`",
                ),
                (_, (Form::Arrow(..), _)) => Some("check that no argument is missing"),
                (_, (Form::Tuple(_), Form::Num | Form::List(_) | Form::Arrow(..))) => {
                    Some("if these are separate arguments, write `f x y` and not `f (x, y)`")
                }
                (_, (Form::Num, Form::Bool)) => Some("to test a number, write `n <> 0`"),
                (_, (Form::List(_), Form::Bool)) => Some("to test a list, write `list <> []`"),
                _ => None,
            }
            .map(str::to_owned),
        )
    }

    /// For the argument `surplus` of `head`, whose shape is `shape`.
    pub(super) fn no_function(&self, head: NodeId, shape: Id, surplus: NodeId) -> Diagnostic {
        let ([shape], tree) = (self.shown([shape]), self.tree);
        let message = format!("{} is given too many arguments", tree.named(head, "this"));
        let is_global = tree.global(surplus).is_some();
        let help = match tree.name(surplus).unwrap_or_default() {
            "div" if is_global => &atr_syntax::only_in_ml("infix `div`, but `x / y`"),
            "mod" if is_global => &atr_syntax::only_in_ml("infix `mod`, but `x % y`"),
            "and" if is_global => "`and` is a function in ATR: write `p andalso q`",
            "or" if is_global => "`or` is a function in ATR: write `p orelse q`",
            _ => "a call inside an argument needs parentheses: `f (g x)`, not `f g x`",
        };
        Diagnostic::new(Code::TooManyArguments, message)
            .at(tree[surplus].span, "one argument too many")
            .at(tree[head].span, format!("this is `{shape}`"))
            .help(help)
    }
}

pub(super) fn ragged(span: Span) -> Diagnostic {
    Diagnostic::new(Code::ShapeMisfit, "the elements of this list differ in shape")
        .at(span, "it has numbers beside lists")
        .help("for parts of different shapes, write a tuple: `(1, [2])`")
}
