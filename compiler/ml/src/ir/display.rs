//! The IR as text, for those who work on the compiler.
//!
//! ```text
//! fun length.0(xs.0: int list): int  [step]
//!   v1 = match
//!     xs.0 is nil => arm 0()
//!     xs.0 is ::(v2, v3) => arm 1(v3)
//!     arm 0():
//!       v4 = 0
//!       v4
//!     arm 1(rest.5):
//!       …
//!   v1
//! ```

use std::fmt::{self, Display, Formatter};

use atr_vm::limits::with_stack;

use super::{Block, Decision, FunctionId, Operation, Program, Statement, Type, Var};

fn commas(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn applied(name: &str, args: String) -> String {
    if args.is_empty() { name.to_string() } else { format!("{name}({args})") }
}

impl Program {
    pub fn var_name(&self, var: Var) -> String {
        match &self.variables[var].name {
            Some(name) => format!("{name}.{}", var.into_raw()),
            None => format!("v{}", var.into_raw()),
        }
    }

    pub fn function_name(&self, function: FunctionId) -> String {
        format!("{}.{}", self.functions[function].name, function.into_raw())
    }

    pub fn type_name(&self, ty: Type) -> &str {
        match ty {
            Type::Int => "int",
            Type::Char => "char",
            Type::Data(datatype) => &self.datatypes[datatype].name,
        }
    }

    pub(super) fn var_names(&self, vars: &[Var]) -> String {
        commas(vars.iter().map(|&var| self.var_name(var)))
    }

    pub(super) fn type_names(&self, types: &[Type]) -> String {
        commas(types.iter().map(|&ty| self.type_name(ty).to_string()))
    }

    /// A constructor of the datatype of `var`, with its fields.
    fn constructed(&self, var: Var, constructor: usize, fields: &[Var]) -> String {
        let name = match self.variables[var].ty {
            Type::Data(id) => self.datatypes[id].constructors.get(constructor).map(|c| &c.name[..]),
            _ => None,
        };
        applied(name.unwrap_or("?"), self.var_names(fields))
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for datatype in self.datatypes.values() {
            let constructors = datatype.constructors.iter();
            let shown: Vec<_> =
                constructors.map(|c| applied(&c.name, self.type_names(&c.fields))).collect();
            writeln!(f, "datatype {} = {}", datatype.name, shown.join(" | "))?;
        }
        for (id, function) in self.functions.iter() {
            let params = commas(function.params.iter().map(|&var| {
                format!("{}: {}", self.var_name(var), self.type_name(self.variables[var].ty))
            }));
            let results = self.type_names(&function.results);
            write!(f, "\nfun {}({params}): {results}", self.function_name(id))?;
            for (mark, is_there) in [
                ("step", function.is_step),
                ("constant", function.is_constant),
                ("claim", function.claim.is_some()),
                ("answers", function.answers_at.is_some()),
            ] {
                if is_there {
                    write!(f, "  [{mark}]")?;
                }
            }
            writeln!(f)?;
            Printer { program: self, f }.block(&function.body, 1)?;
        }
        writeln!(f)?;
        let mut entries = self.entries.iter();
        entries
            .try_for_each(|e| writeln!(f, "entry {} = {}", e.name, self.function_name(e.function)))
    }
}

struct Printer<'a, 'f> {
    program: &'a Program,
    f: &'a mut Formatter<'f>,
}

impl Printer<'_, '_> {
    fn line(&mut self, depth: usize, text: impl Display) -> fmt::Result {
        writeln!(self.f, "{}{text}", "  ".repeat(depth))
    }

    fn block(&mut self, block: &Block, depth: usize) -> fmt::Result {
        with_stack(|| block.statements.iter().try_for_each(|s| self.statement(s, depth)))?;
        let results = self.program.var_names(&block.results);
        self.line(depth, if results.is_empty() { "()" } else { &results })
    }

    fn statement(&mut self, statement: &Statement, depth: usize) -> fmt::Result {
        let program = self.program;
        let head = match &statement.operation {
            Operation::Number(number) => number.to_string(),
            Operation::Primitive(primitive, args) => {
                applied(&format!("{primitive:?}").to_lowercase(), program.var_names(args))
            }
            Operation::Construct(constructor, fields) => {
                program.constructed(statement.vars[0], *constructor, fields)
            }
            Operation::Call(callee, args) => {
                format!("{}({})", program.function_name(*callee), program.var_names(args))
            }
            Operation::Match { .. } => "match".into(),
            Operation::Raise(var) => format!("raise {}", program.var_name(*var)),
            Operation::Handle { .. } => "try".into(),
        };
        match &statement.vars[..] {
            [] => self.line(depth, head)?,
            vars => self.line(depth, format_args!("{} = {head}", program.var_names(vars)))?,
        }
        match &statement.operation {
            Operation::Match { decision, arms } => {
                self.decision(decision, depth + 1)?;
                arms.iter().enumerate().try_for_each(|(index, arm)| {
                    let params = program.var_names(&arm.params);
                    self.line(depth + 1, format_args!("arm {index}({params}):"))?;
                    self.block(&arm.body, depth + 2)
                })
            }
            Operation::Handle { body, exception, handler } => {
                self.block(body, depth + 1)?;
                self.line(depth, format_args!("handle {}", program.var_name(*exception)))?;
                self.block(handler, depth + 1)
            }
            _ => Ok(()),
        }
    }

    fn decision(&mut self, decision: &Decision, depth: usize) -> fmt::Result {
        let program = self.program;
        match decision {
            Decision::Arm { index, args } => self.line(depth, self.leaf(*index, args)),
            Decision::Constructors { var, cases, default } => {
                for case in cases {
                    let pattern = program.constructed(*var, case.constructor, &case.fields);
                    self.case(*var, pattern, &case.decision, depth)?;
                }
                default.iter().try_for_each(|default| self.case(*var, "_", default, depth))
            }
            Decision::Numbers { var, cases, default } => {
                cases.iter().try_for_each(|(number, then)| self.case(*var, number, then, depth))?;
                self.case(*var, "_", default, depth)
            }
        }
    }

    fn case(&mut self, var: Var, is: impl Display, then: &Decision, depth: usize) -> fmt::Result {
        let test = format!("{} is {is}", self.program.var_name(var));
        if let Decision::Arm { index, args } = then {
            return self.line(depth, format!("{test} => {}", self.leaf(*index, args)));
        }
        self.line(depth, test)?;
        with_stack(|| self.decision(then, depth + 1))
    }

    fn leaf(&self, index: usize, args: &[Var]) -> String {
        format!("arm {index}({})", self.program.var_names(args))
    }
}
