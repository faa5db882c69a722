//! The IR's rules of scope and type. A program that breaks one shows a bug in the stage that made it.

use std::collections::HashSet;

use atr_vm::limits::with_stack;

use super::{Arm, Block, Decision, Function, Operation, Primitive, Program, Statement, Type, Var};

type Checked = Result<(), String>;

impl Program {
    /// Says which rule is broken first, and in which function.
    pub fn check(&self) -> Checked {
        let (bound, scope, in_scope) = Default::default();
        let mut checker = Checker { program: self, bound, scope, in_scope };
        self.functions.iter().try_for_each(|(id, function)| {
            let name = || self.function_name(id);
            checker.function(function).map_err(|broken| format!("in {}: {broken}", name()))
        })
    }
}

struct Checker<'p> {
    program: &'p Program,
    bound: HashSet<Var>,
    /// Innermost last.
    scope: Vec<Var>,
    in_scope: HashSet<Var>,
}

fn require(holds: bool, rule: &str) -> Checked {
    if holds { Ok(()) } else { Err(rule.to_string()) }
}

impl Checker<'_> {
    fn function(&mut self, function: &Function) -> Checked {
        let is_plain = function.params.is_empty() && !function.is_step;
        require(is_plain || !function.is_constant, "a constant has parameters, or is a step")?;
        self.with(&function.params, |this| this.block(&function.body, &function.results))
    }

    fn types(&self, vars: &[Var]) -> Vec<Type> {
        vars.iter().map(|&var| self.program.variables[var].ty).collect()
    }

    fn bind(&mut self, vars: &[Var]) -> Checked {
        for &var in vars {
            if !self.bound.insert(var) {
                return Err(format!("{} is bound twice", self.program.var_name(var)));
            }
            self.scope.push(var);
            self.in_scope.insert(var);
        }
        Ok(())
    }

    /// Runs `check` in a new scope that starts with `vars`.
    fn with(&mut self, vars: &[Var], check: impl FnOnce(&mut Self) -> Checked) -> Checked {
        let outer = self.scope.len();
        self.bind(vars)?;
        with_stack(|| check(self))?;
        for var in self.scope.drain(outer..) {
            self.in_scope.remove(&var);
        }
        Ok(())
    }

    fn have_types(&self, vars: &[Var], types: &[Type]) -> Checked {
        if self.types(vars) == types {
            return Ok(());
        }
        let (vars, types) = (self.program.var_names(vars), self.program.type_names(types));
        Err(format!("({vars}) should have the types ({types})"))
    }

    fn uses(&self, vars: &[Var], types: &[Type]) -> Checked {
        match vars.iter().find(|var| !self.in_scope.contains(var)) {
            Some(&var) => Err(format!("{} is not in scope", self.program.var_name(var))),
            None => self.have_types(vars, types),
        }
    }

    fn block(&mut self, block: &Block, results: &[Type]) -> Checked {
        for statement in &block.statements {
            self.statement(statement)?;
            self.bind(&statement.vars)?;
        }
        self.uses(&block.results, results)
    }

    fn statement(&mut self, Statement { vars, operation, .. }: &Statement) -> Checked {
        let program = self.program;
        let (results, exception_type) = (self.types(vars), [Type::Data(program.exception)]);
        match operation {
            Operation::Number(number) => match results[..] {
                [Type::Int] => Ok(()),
                [Type::Char] => require(u8::try_from(number).is_ok(), "a character is no byte"),
                _ => Err("a number is bound to something else".into()),
            },
            Operation::Primitive(primitive, args) => {
                let (params, result) = self.primitive_type(*primitive, args);
                self.uses(args, &params)?;
                self.have_types(vars, &[result])
            }
            Operation::Construct(constructor, fields) => match results[..] {
                [ty] => self.uses(fields, self.field_types(ty, *constructor)?),
                _ => Err("a constructor has one result".into()),
            },
            Operation::Call(callee, args) => {
                let callee = &program.functions[*callee];
                self.uses(args, &self.types(&callee.params))?;
                self.have_types(vars, &callee.results)
            }
            Operation::Match { decision, arms } => {
                let mut is_reached = vec![false; arms.len()];
                self.decision(decision, arms, &mut is_reached)?;
                require(!is_reached.contains(&false), "no leaf selects an arm")?;
                let mut arms = arms.iter();
                arms.try_for_each(|arm| self.with(&arm.params, |c| c.block(&arm.body, &results)))
            }
            Operation::Raise(var) => self.uses(&[*var], &exception_type),
            Operation::Handle { body, exception, handler } => {
                self.have_types(&[*exception], &exception_type)?;
                self.with(&[], |this| this.block(body, &results))?;
                self.with(&[*exception], |this| this.block(handler, &results))
            }
        }
    }

    fn primitive_type(&self, primitive: Primitive, args: &[Var]) -> (Vec<Type>, Type) {
        use Primitive::*;
        let bool = Type::Data(self.program.bool);
        match (primitive, self.types(args).first()) {
            (Equal, Some(&ty)) | (Less, Some(&ty @ Type::Char)) => (vec![ty; 2], bool),
            (Equal | Less, _) => (vec![Type::Int; 2], bool),
            (Add | Subtract | Multiply | Div | Mod | Quot | Rem, _) => {
                (vec![Type::Int; 2], Type::Int)
            }
            (Negate, _) => (vec![Type::Int], Type::Int),
            (Ord, _) => (vec![Type::Char], Type::Int),
            (Chr, _) => (vec![Type::Int], Type::Char),
        }
    }

    fn field_types(&self, ty: Type, constructor: usize) -> Result<&[Type], String> {
        let Type::Data(datatype) = ty else { return Err("a number has no constructor".into()) };
        let datatype = &self.program.datatypes[datatype];
        match datatype.constructors.get(constructor) {
            Some(constructor) => Ok(&constructor.fields),
            None => Err(format!("{} has no constructor {constructor}", datatype.name)),
        }
    }

    fn decision(&mut self, decision: &Decision, arms: &[Arm], is_reached: &mut [bool]) -> Checked {
        let mut under = |this: &mut Self, fields: &[Var], decision: &Decision| {
            this.with(fields, |this| this.decision(decision, arms, is_reached))
        };
        match decision {
            Decision::Arm { index, args } => {
                let arm = arms.get(*index).ok_or("a leaf has no arm")?;
                is_reached[*index] = true;
                self.uses(args, &self.types(&arm.params))
            }
            Decision::Constructors { var, cases, default } => {
                let ty = self.program.variables[*var].ty;
                let Type::Data(datatype) = ty else { return Err("a number has no cases".into()) };
                self.uses(&[*var], &[ty])?;
                let covered: HashSet<usize> = cases.iter().map(|case| case.constructor).collect();
                require(covered.len() == cases.len(), "a constructor has two cases")?;
                let is_complete =
                    cases.len() == self.program.datatypes[datatype].constructors.len();
                require(is_complete == default.is_none(), "a default is missing, or needless")?;
                for case in cases {
                    self.have_types(&case.fields, self.field_types(ty, case.constructor)?)?;
                    under(self, &case.fields, &case.decision)?;
                }
                default.iter().try_for_each(|default| under(self, &[], default))
            }
            Decision::Numbers { var, cases, default } => {
                let ty = self.program.variables[*var].ty;
                self.uses(&[*var], &[if ty == Type::Char { ty } else { Type::Int }])?;
                let covered: HashSet<_> = cases.iter().map(|case| &case.0).collect();
                require(covered.len() == cases.len(), "a number has two cases")?;
                cases.iter().try_for_each(|case| under(self, &[], &case.1))?;
                under(self, &[], default)
            }
        }
    }
}
