//! Faults that make any well-typed program ill typed.

use std::rc::Rc;

use fastrand::Rng;

use crate::term::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    CallInTest,
    CallInBound,
    CallInOwnArgument,
    CallInTwoArguments,
    CallInBindingAndBody,
    CallInPassedFunction,
    CallInOtherRecursion,
    RecursiveFunctionPassed,
    /// The recursive call would fit only if it were shifted.
    ShiftedCall,
    ComputationalClock,
    /// A `c0` or `c1` claims the type `N_ε`.
    OracularCons,
    WordApplied,
    FunctionAsOperand,
    UnboundName,
    /// An oracle could be asked about its own answer.
    IterableOracle,
}

impl Fault {
    pub const ALL: [Fault; 15] = {
        use Fault::*;
        [
            CallInTest,
            CallInBound,
            CallInOwnArgument,
            CallInTwoArguments,
            CallInBindingAndBody,
            CallInPassedFunction,
            CallInOtherRecursion,
            RecursiveFunctionPassed,
            ShiftedCall,
            ComputationalClock,
            OracularCons,
            WordApplied,
            FunctionAsOperand,
            UnboundName,
            IterableOracle,
        ]
    };
}

/// Puts `fault` in one of the places that can hold it.
pub(crate) fn inject(
    program: &[Declaration],
    fault: Fault,
    mut rng: Rng,
) -> Option<Vec<Declaration>> {
    let mutate = |target| {
        let mut mutator = Mutator { fault, target, places: 0 };
        let mut program = program.to_vec();
        program.iter_mut().for_each(|declaration| mutator.declaration(declaration));
        (program, mutator.places)
    };
    let (_, places) = mutate(None);
    Some(mutate(Some(rng.choice(0..places)?)).0)
}

struct Mutator {
    fault: Fault,
    target: Option<usize>,
    /// The places seen so far.
    places: usize,
}

impl Mutator {
    fn is_target(&mut self) -> bool {
        self.places += 1;
        self.target == Some(self.places - 1)
    }

    fn declaration(&mut self, declaration: &mut Declaration) {
        match declaration {
            Declaration::Val(_, _, term) => self.term(term, None),
            Declaration::Oracle(_, ty) => {
                if self.fault == Fault::IterableOracle && self.is_target() {
                    ty.params[0].result = ty.result;
                }
            }
        }
    }

    fn term(&mut self, term: &mut Term, within: Option<&Recursion>) {
        let faulty = at_any_term(self.fault, term).or_else(|| at_call(self.fault, term, within?));
        if let Some(faulty) = faulty.filter(|_| self.is_target()) {
            *term = faulty;
            return;
        }
        let operands = match Rc::make_mut(term) {
            Node::Const(_) | Node::Var(_) => vec![],
            Node::Fn(_, _, a) | Node::Ascribe(a, _) => vec![a],
            Node::Cons(_, a) | Node::Destr(a) | Node::Test(_, a) => vec![a],
            Node::App(a, b) | Node::Down(a, b) | Node::Let(_, a, b) => vec![a, b],
            Node::If(a, b, c) => vec![a, b, c],
            Node::Crec(_, recursion) => return self.recursion(recursion),
            Node::Letrec(recursion, body) => {
                self.recursion(recursion);
                vec![body]
            }
        };
        operands.into_iter().for_each(|operand| self.term(operand, within));
    }

    fn recursion(&mut self, recursion: &mut Recursion) {
        if self.fault == Fault::ComputationalClock && self.is_target() {
            recursion.ty.params[0].result += 1;
        }
        let original = recursion.clone();
        self.term(&mut recursion.body, Some(&original));
    }
}

fn at_any_term(fault: Fault, term: &Term) -> Option<Term> {
    Some(match (fault, &**term) {
        (Fault::OracularCons, Node::Cons(..)) => ascribe(term.clone(), Type::word(0)),
        (Fault::WordApplied, Node::Destr(_) | Node::If(..)) => apply(term.clone(), [empty()]),
        (Fault::FunctionAsOperand, Node::Destr(_)) => {
            destr(1, lambda(&"unused".into(), Some(Type::word(0)), empty()))
        }
        (Fault::UnboundName, Node::Var(_)) => var(&"unbound".into()),
        _ => return None,
    })
}

/// A faulty term that breaks no other rule, if `term` is a complete call of `recursion`.
fn at_call(fault: Fault, term: &Term, recursion: &Recursion) -> Option<Term> {
    let (mut head, mut args) = (term, Vec::new());
    while let Node::App(function, arg) = &**head {
        args.insert(0, arg.clone());
        head = function;
    }
    let Recursion { name, ty, .. } = recursion;
    if !matches!(&**head, Node::Var(called) if called == name) || args.len() != ty.params.len() {
        return None;
    }
    let (call, result) = (term.clone(), Type::word(ty.result));
    let (a, b): (Name, Name) = ("a".into(), "b".into());
    let with_clock = |clock| apply(head.clone(), [clock].into_iter().chain(args[1..].to_vec()));
    let thunk_type = Type::first_order(&[0], ty.result);
    Some(match fault {
        Fault::CallInTest => branch(call, empty(), empty()),
        Fault::CallInBound => down(empty(), call),
        Fault::CallInOwnArgument => with_clock(down(call, empty())),
        Fault::CallInTwoArguments => {
            let second = lambda(&b, Some(result.clone()), var(&b));
            apply(lambda(&a, Some(result), second), [call.clone(), call])
        }
        Fault::CallInBindingAndBody => bind(&a, call.clone(), call),
        Fault::CallInPassedFunction => {
            let force = lambda(&a, Some(thunk_type), apply(var(&a), [empty()]));
            apply(force, [lambda(&b, Some(Type::word(0)), call)])
        }
        Fault::CallInOtherRecursion => {
            let inner = Recursion { name: a.clone(), ty: thunk_type, params: vec![b], body: call };
            Node::Letrec(inner, apply(var(&a), [empty()])).into()
        }
        Fault::RecursiveFunctionPassed => {
            apply(lambda(&a, Some(ty.clone()), apply(var(&a), args.clone())), [head.clone()])
        }
        Fault::ShiftedCall => {
            down(with_clock(ascribe(args[0].clone(), ty.params[0].shifted(2))), empty())
        }
        _ => return None,
    })
}
