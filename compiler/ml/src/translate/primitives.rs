//! ML's primitives, from the fewer that the IR has.

use super::emit::Emitter;
use crate::fault::Fault;
use crate::ir::{self, Arm, Block, Case, Decision, Operation, Type, Var};
use crate::typed::Primitive;

impl Emitter<'_> {
    /// `operands` are the parts of its argument.
    pub fn primitive(&mut self, it: Primitive, operands: &[Var], ty: Type) -> Result<Var, Fault> {
        let (left, right) = operands.split_at(operands.len() / 2);
        let (primitive, is_swapped) = match it {
            Primitive::Add => (ir::Primitive::Add, false),
            Primitive::Subtract => (ir::Primitive::Subtract, false),
            Primitive::Multiply => (ir::Primitive::Multiply, false),
            Primitive::Negate => (ir::Primitive::Negate, false),
            Primitive::Div => (ir::Primitive::Div, false),
            Primitive::Mod => (ir::Primitive::Mod, false),
            Primitive::Quot => (ir::Primitive::Quot, false),
            Primitive::Rem => (ir::Primitive::Rem, false),
            Primitive::Ord => (ir::Primitive::Ord, false),
            Primitive::Chr => (ir::Primitive::Chr, false),
            Primitive::Less => (ir::Primitive::Less, false),
            Primitive::Greater => (ir::Primitive::Less, true),
            Primitive::LessOrEqual => return self.negated(Primitive::Greater, operands),
            Primitive::GreaterOrEqual => return self.negated(Primitive::Less, operands),
            Primitive::NotEqual => return self.negated(Primitive::Equal, operands),
            Primitive::Equal => return self.equal(left, right),
            Primitive::Explode | Primitive::Implode => return Ok(operands[0]),
            Primitive::ExceptionName => return self.exception_name(operands[0], ty),
        };
        let operands = if is_swapped { [right, left].concat() } else { operands.to_vec() };
        Ok(self.push_one(Operation::Primitive(primitive, operands), ty))
    }

    fn negated(&mut self, opposite: Primitive, operands: &[Var]) -> Result<Var, Fault> {
        let test = self.primitive(opposite, operands, Type::Data(self.bool))?;
        let blocks = vec![self.truth_block(true)?, self.truth_block(false)?];
        Ok(self.select(test, blocks))
    }

    /// Compares part by part, as far as the first difference.
    fn equal(&mut self, left: &[Var], right: &[Var]) -> Result<Var, Fault> {
        let ([a, left @ ..], [b, right @ ..]) = (left, right) else { return Ok(self.truth(true)) };
        let first = Operation::Primitive(ir::Primitive::Equal, vec![*a, *b]);
        let first = self.push_one(first, Type::Data(self.bool));
        if left.is_empty() {
            return Ok(first);
        }
        let rest = self.block(|this| Ok(vec![this.equal(left, right)?]))?;
        let blocks = vec![self.truth_block(false)?, rest];
        Ok(self.select(first, blocks))
    }

    fn exception_name(&mut self, exception: Var, string: Type) -> Result<Var, Fault> {
        let source = self.representations.flows.source;
        let names = self.terms.exceptions.iter().map(|it| &source.exceptions[it.declared].name);
        let block =
            |name: &String| self.block(|this| Ok(vec![this.string(name.as_bytes(), string)]));
        let blocks = names.map(block).collect::<Result<_, _>>()?;
        Ok(self.select(exception, blocks))
    }

    fn truth(&mut self, value: bool) -> Var {
        self.push_one(Operation::Construct(value.into(), Vec::new()), Type::Data(self.bool))
    }

    fn truth_block(&mut self, value: bool) -> Result<Block, Fault> {
        self.block(|this| Ok(vec![this.truth(value)]))
    }

    /// A match with a block of one result for each constructor.
    fn select(&mut self, var: Var, blocks: Vec<Block>) -> Var {
        let (datatype, ty) = (self.datatype_of(var), self.variables[blocks[0].results[0]].ty);
        let case = |index| Case {
            constructor: index,
            fields: self.fields(datatype, index),
            decision: Decision::Arm { index, args: Vec::new() },
        };
        let cases = (0..blocks.len()).map(case).collect();
        let decision = Decision::Constructors { var, cases, default: None };
        let arms = blocks.into_iter().map(|body| Arm { params: Vec::new(), body }).collect();
        self.push_one(Operation::Match { decision, arms }, ty)
    }
}
