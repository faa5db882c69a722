//! Types without labels, by unification: which terms are words, and what each function takes.

use std::collections::HashMap;
use std::rc::Rc;

use atr_diagnostic::{Checked, Code, Diagnostic};
use atr_vm::Type;
use atr_vm::limits::{self, with_stack};
use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};

use crate::check::{described, let_binds_function, too_many_arguments};
use crate::decompile::decompile;
use crate::globals::{Globals, Labels};
use crate::term::{BinderId, ExprId, ExprKind, GlobalId, Term};
use crate::types::{Annotation, HOLE, holes, level_too_high};

/// What label inference needs to know of a term beforehand.
pub(super) struct Survey {
    /// The term's type, all holes.
    pub ty: Type,
    /// For each expression that is an argument, how many words it takes.
    pub arities: Vec<usize>,
    /// For each expression, whether a label is written in it.
    pub has_label: Vec<bool>,
    /// For each binder, how often it is used.
    pub uses: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Id(u32);

const WORD: Id = Id(0);

/// What is known of a class of types that must be equal.
#[derive(Clone, Copy, Debug)]
enum Form {
    /// A word, unless something says otherwise.
    Unknown,
    Word,
    Arrow(Id, Id),
}

impl UnifyKey for Id {
    type Value = Form;

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Id {
        Id(index)
    }

    fn tag() -> &'static str {
        "skeleton"
    }
}

/// [`Unifier::unify`] compares the forms, and joins only those that may agree.
impl UnifyValue for Form {
    type Error = NoError;

    fn unify_values(first: &Form, second: &Form) -> Result<Form, NoError> {
        Ok(if matches!(second, Form::Unknown) { *first } else { *second })
    }
}

pub(super) fn survey(
    term: &Term,
    declared: Option<&Annotation>,
    globals: &Globals<'_>,
) -> Checked<Survey> {
    let mut unifier = Unifier::new(term, globals, None);
    let expected = unifier.annotated(declared);
    unifier.expect(term.root, expected)?;
    let ty = unifier.read(expected, Type::MAX_LEVEL, term.root)?;
    let mut arities = vec![0; term.exprs.len()];
    for (argument, id) in std::mem::take(&mut unifier.arguments) {
        arities[argument.0] = unifier.read(id, 1, argument)?.arity();
    }
    Ok(Survey { ty, arities, has_label: unifier.has_label, uses: unifier.uses })
}

/// The most general skeleton of a definition, as the forms that lead to the last.
#[derive(Clone)]
struct Principal(Rc<[Form]>);

/// The principal skeletons of the definitions whose types were inferred, as far as they are needed.
#[derive(Default)]
pub(crate) struct Principals(HashMap<GlobalId, Option<Principal>>);

impl Principals {
    /// Each use of such a definition, with the type that it needs there.
    pub fn uses(
        &mut self,
        term: &Term,
        declared: Option<&Annotation>,
        globals: &Globals<'_>,
    ) -> Option<Vec<(ExprId, GlobalId, Type)>> {
        term.globals().for_each(|id| self.find(globals, id));
        let mut unifier = Unifier::new(term, globals, Some(self));
        let expected = unifier.annotated(declared);
        unifier.expect(term.root, expected).ok()?;
        let uses = std::mem::take(&mut unifier.open_uses).into_iter();
        uses.map(|(expr, global, id)| {
            Some((expr, global, unifier.read(id, Type::MAX_LEVEL, expr).ok()?))
        })
        .collect()
    }

    fn find(&mut self, globals: &Globals<'_>, id: GlobalId) {
        if globals[id].labels != Labels::Inferred || self.0.contains_key(&id) {
            return;
        }
        let principal = open_term(globals, id).and_then(|term| {
            term.globals().for_each(|used| with_stack(|| self.find(globals, used)));
            let mut unifier = Unifier::new(&term, globals, Some(self));
            let (root, mut forms) = (unifier.visit(term.root).ok()?, Vec::new());
            unifier.export(root, &mut forms, &mut HashMap::new())?;
            Some(Principal(forms.into()))
        });
        self.0.insert(id, principal);
    }
}

/// The term of `id`, with nothing said of its parameters.
pub(crate) fn open_term(globals: &Globals<'_>, id: GlobalId) -> Option<Term> {
    let mut term = decompile(globals, id)?.term;
    term.binders
        .iter_mut()
        .filter(|binder| !binder.is_affine)
        .for_each(|binder| binder.annotation = None);
    Some(term)
}

struct Unifier<'t> {
    term: &'t Term,
    globals: &'t Globals<'t>,
    classes: InPlaceUnificationTable<Id>,
    binders: Vec<Id>,
    arguments: Vec<(ExprId, Id)>,
    has_label: Vec<bool>,
    uses: Vec<u32>,
    /// If present, these stand for the definitions' own types.
    principals: Option<&'t Principals>,
    open_uses: Vec<(ExprId, GlobalId, Id)>,
}

impl<'t> Unifier<'t> {
    fn new(term: &'t Term, globals: &'t Globals<'t>, principals: Option<&'t Principals>) -> Self {
        let (exprs, binders) = (term.exprs.len(), term.binders.len());
        let (has_label, uses, binders) =
            (vec![false; exprs], vec![0; binders], vec![WORD; binders]);
        let (mut classes, arguments, open_uses) =
            (InPlaceUnificationTable::new(), Vec::new(), Vec::new());
        classes.new_key(Form::Word);
        Unifier {
            term,
            globals,
            classes,
            binders,
            arguments,
            has_label,
            uses,
            principals,
            open_uses,
        }
    }

    /// Adds `id` to `forms`, unless it is too large to be a type.
    fn export(
        &mut self,
        id: Id,
        forms: &mut Vec<Form>,
        places: &mut HashMap<Id, Id>,
    ) -> Option<Id> {
        let (id, form) = (self.classes.find(id), self.form(id));
        if let Some(place) = places.get(&id) {
            return Some(*place);
        }
        (places.len() < limits::ARITY).then_some(())?;
        // A form that holds itself finds this.
        places.insert(id, WORD);
        let form = match form {
            Form::Arrow(param, rest) => with_stack(|| {
                Some(Form::Arrow(
                    self.export(param, forms, places)?,
                    self.export(rest, forms, places)?,
                ))
            })?,
            other => other,
        };
        forms.push(form);
        places.insert(id, Id(forms.len() as u32 - 1));
        Some(Id(forms.len() as u32 - 1))
    }

    fn global(&mut self, expr: ExprId, global: GlobalId) -> Id {
        let Some(Principal(forms)) = self.principals.and_then(|all| all.0.get(&global)?.as_ref())
        else {
            return self.of_type(self.globals.ty(global));
        };
        let start = self.classes.len() as u32;
        for form in forms.iter() {
            match *form {
                Form::Arrow(param, rest) => {
                    self.add(Form::Arrow(Id(start + param.0), Id(start + rest.0)))
                }
                other => self.add(other),
            };
        }
        let id = Id(self.classes.len() as u32 - 1);
        self.open_uses.push((expr, global, id));
        id
    }

    fn add(&mut self, form: Form) -> Id {
        self.classes.new_key(form)
    }

    fn of_type(&mut self, ty: &Type) -> Id {
        ty.params.iter().rfold(WORD, |rest, param| {
            let param = self.of_type(param);
            self.add(Form::Arrow(param, rest))
        })
    }

    fn annotated(&mut self, annotation: Option<&Annotation>) -> Id {
        match annotation {
            Some(annotation) => self.of_type(&annotation.ty),
            None => self.add(Form::Unknown),
        }
    }

    fn form(&mut self, id: Id) -> Form {
        self.classes.probe_value(id)
    }

    /// Two arrows are joined before their parts are, so that a type that holds itself ends this.
    /// So a failure gives the two types anew, as far as they had been made to agree.
    fn unify(&mut self, a: Id, b: Id) -> Result<(), [Id; 2]> {
        match (self.form(a), self.form(b)) {
            (Form::Word, Form::Arrow(..)) | (Form::Arrow(..), Form::Word) => Err([a, b]),
            (Form::Arrow(p, r), Form::Arrow(q, s)) if !self.classes.unioned(a, b) => {
                with_stack(|| {
                    self.classes.union(a, b);
                    let parts = self.unify(p, q).map_err(|[p, q]| [(p, r), (q, s)]);
                    let parts =
                        parts.and_then(|()| self.unify(r, s).map_err(|[r, s]| [(p, r), (q, s)]));
                    parts.map_err(|both| {
                        both.map(|(param, rest)| self.add(Form::Arrow(param, rest)))
                    })
                })
            }
            _ => {
                self.classes.union(a, b);
                Ok(())
            }
        }
    }

    /// The type `id` of `expr`, which may have at most this level.
    fn read(&mut self, mut id: Id, level: usize, expr: ExprId) -> Checked<Type> {
        let (mut ty, span) = (Type::word(HOLE), self.term[expr].span);
        while let Form::Arrow(param, rest) = self.form(id) {
            if level == 0 {
                return Err(level_too_high(span));
            }
            if ty.arity() == limits::ARITY {
                return Err(Diagnostic::over_limit(
                    span,
                    "the number of parameters",
                    limits::ARITY,
                ));
            }
            ty.params.push(self.read(param, level - 1, expr)?);
            id = rest;
        }
        Ok(ty)
    }

    fn expect(&mut self, expr: ExprId, expected: Id) -> Checked<()> {
        let found = self.visit(expr)?;
        let Err([found, expected]) = self.unify(found, expected) else { return Ok(()) };
        let found = self.read(found, Type::MAX_LEVEL, expr)?;
        let expected = self.read(expected, Type::MAX_LEVEL, expr)?;
        let message = format!("expected {}, found {}", described(&expected), described(&found));
        Err(Diagnostic::new(Code::WrongShape, message)
            .at(self.term[expr].span, format!("it has the type {found}"))
            .help("check that no argument is missing, and that they are in order"))
    }

    fn bind(&mut self, binder: BinderId) -> Id {
        self.binders[binder.0] = self.annotated(self.term[binder].annotation.as_ref());
        self.binders[binder.0]
    }

    fn visit(&mut self, expr: ExprId) -> Checked<Id> {
        let term = self.term;
        let id = with_stack(|| self.apply_rule(expr))?;
        let annotation = match term[expr].kind {
            ExprKind::Ascribe(_, ref annotation) => Some(annotation),
            ExprKind::Fn { param: name, .. }
            | ExprKind::Let { name, .. }
            | ExprKind::Crec { name, .. } => term[name].annotation.as_ref(),
            _ => None,
        };
        self.has_label[expr.0] = annotation.is_some_and(|annotation| has_label(&annotation.ty))
            || term.operands(expr).iter().any(|operand| self.has_label[operand.0]);
        Ok(id)
    }

    fn apply_rule(&mut self, expr: ExprId) -> Checked<Id> {
        let term = self.term;
        match term[expr].kind {
            ExprKind::Local(binder) => {
                self.uses[binder.0] += 1;
                Ok(self.binders[binder.0])
            }
            ExprKind::Global(id) => Ok(self.global(expr, id)),
            ExprKind::Fn { param, body } => {
                let arrow = Form::Arrow(self.bind(param), self.visit(body)?);
                Ok(self.add(arrow))
            }
            ExprKind::Apply { head, ref args } => {
                let mut rest = self.visit(head)?;
                for (given, argument) in args.iter().enumerate() {
                    let param;
                    (param, rest) = self.arrow(rest).ok_or_else(|| {
                        too_many_arguments(term, head, &holes(given), argument.expr)
                    })?;
                    self.expect(argument.expr, param)?;
                    if !matches!(self.form(param), Form::Word) {
                        self.arguments.push((argument.expr, param));
                    }
                }
                Ok(rest)
            }
            ExprKind::Ascribe(inner, ref annotation) => {
                let id = self.of_type(&annotation.ty);
                self.expect(inner, id).map(|()| id)
            }
            ExprKind::Let { name, value, body } => {
                let id = self.bind(name);
                self.expect(value, id)?;
                if self.unify(id, WORD).is_err() {
                    return Err(let_binds_function(term, name));
                }
                self.visit(body)
            }
            ExprKind::Crec { name, function, .. } => {
                let id = self.bind(name);
                self.expect(function, id).map(|()| id)
            }
            ExprKind::Letrec { name, crec, body } => {
                self.binders[name.0] = self.visit(crec)?;
                self.visit(body)
            }
            _ => {
                term.operands(expr).into_iter().try_for_each(|word| self.expect(word, WORD))?;
                Ok(WORD)
            }
        }
    }

    /// The parameter and the rest of a function's type.
    fn arrow(&mut self, id: Id) -> Option<(Id, Id)> {
        match self.form(id) {
            Form::Arrow(param, rest) => Some((param, rest)),
            Form::Unknown => {
                let (param, rest) = (self.add(Form::Unknown), self.add(Form::Unknown));
                self.classes.union_value(id, Form::Arrow(param, rest));
                Some((param, rest))
            }
            Form::Word => None,
        }
    }
}

fn has_label(ty: &Type) -> bool {
    ty.result != HOLE || ty.params.iter().any(has_label)
}
