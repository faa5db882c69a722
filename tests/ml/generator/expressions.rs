//! Patterns and expressions. Each is atomic, so it can stand anywhere.

use super::{Constructor, Generator, Type, Variable, arrow, label, list};

impl Generator {
    /// An argument as the command line takes it, unless its type holds a function.
    pub fn literal(&mut self, ty: &Type, depth: u32) -> String {
        self.build(ty, depth, &mut Self::literal)
    }

    /// A value of the type's own form, whose parts `part` makes.
    fn build(
        &mut self,
        ty: &Type,
        depth: u32,
        part: &mut dyn FnMut(&mut Self, &Type, u32) -> String,
    ) -> String {
        let less = depth.saturating_sub(1);
        match ty {
            Type::Int if self.one_in(12) => {
                self.rng.i64(-(1 << 40)..1 << 40).to_string().replace('-', "~")
            }
            Type::Int => self.rng.i32(-4..9).to_string().replace('-', "~"),
            Type::Char => {
                self.pick(&[r#"#"a""#, r#"#"b""#, r#"#"0""#, r#"#"\000""#, r#"#"\255""#]).into()
            }
            Type::String => {
                self.pick(&[r#""""#, r#""a""#, r#""ab""#, r#""b\n""#, r#""-12""#]).into()
            }
            Type::List(element) if depth > 0 => {
                let elements: Vec<_> =
                    (0..self.rng.u32(..depth + 3)).map(|_| part(self, element, less)).collect();
                format!("[{}]", elements.join(", "))
            }
            Type::List(_) => "[]".into(),
            Type::Tuple(parts) => {
                format!(
                    "({})",
                    parts.iter().map(|ty| part(self, ty, depth)).collect::<Vec<_>>().join(", ")
                )
            }
            Type::Record(parts) => {
                let field = |(index, ty)| format!("{} = {}", label(index), part(self, ty, depth));
                let mut fields: Vec<_> = parts.iter().enumerate().map(field).collect();
                self.rng.shuffle(&mut fields);
                format!("{{{}}}", fields.join(", "))
            }
            Type::Function(from, to) => self.scoped(|this| {
                format!("(fn {} : {from} => {})", this.bind(from, None), part(this, to, depth))
            }),
            Type::Bool => self.rng.bool().to_string(),
            Type::Option(_) | Type::Tree(_) | Type::Data(_) => {
                let all = self.constructors(ty);
                let chosen = if depth == 0 {
                    0
                } else {
                    self.rng.usize(..all.len()).max(self.rng.usize(..all.len()))
                };
                match &all[chosen] {
                    (name, None) => name.clone(),
                    (name, Some(argument)) => format!("({name} {})", part(self, argument, less)),
                }
            }
        }
    }

    /// Puts its variables in scope. At depth 0 it cannot fail.
    pub fn pattern(&mut self, ty: &Type, depth: u32, smaller: Option<usize>) -> String {
        let constructors = self.constructors(ty);
        match ty {
            _ if self.one_in(10) => "_".into(),
            _ if depth > 0 && self.one_in(10) => {
                format!("({} as {})", self.bind(ty, smaller), self.pattern(ty, depth, smaller))
            }
            Type::Tuple(parts) if !self.one_in(8) => {
                let parts: Vec<_> =
                    parts.iter().map(|ty| self.pattern(ty, depth, smaller)).collect();
                format!("({})", parts.join(", "))
            }
            Type::Record(parts) if self.rng.bool() => {
                let index = self.rng.usize(..parts.len());
                format!(
                    "({{{} = {}, ...}} : {ty})",
                    label(index),
                    self.pattern(&parts[index], depth, smaller)
                )
            }
            _ if depth == 0 || self.one_in(3) => self.bind(ty, smaller),
            Type::Int | Type::Char | Type::String => self.literal(ty, 0),
            _ if constructors.is_empty() => self.bind(ty, smaller),
            _ => {
                let constructor = self.pick(&constructors);
                self.constructed_pattern(&constructor, depth - 1, smaller)
            }
        }
    }

    pub fn constructed_pattern(
        &mut self,
        it: &Constructor,
        depth: u32,
        smaller: Option<usize>,
    ) -> String {
        match it {
            (name, None) => name.clone(),
            (name, Some(argument)) => {
                format!("({name} {})", self.pattern(argument, depth, smaller))
            }
        }
    }

    fn variable(&mut self, is_wanted: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let found: Vec<&Variable> = self.scope.iter().filter(|it| is_wanted(it)).collect();
        let count = found.len();
        (count > 0).then(|| found[self.rng.usize(..count).max(self.rng.usize(..count))].clone())
    }

    pub fn expr(&mut self, ty: &Type, depth: u32) -> String {
        let less = depth.saturating_sub(1);
        if self.one_in(3)
            && let Some(call) = self.recursive_call(ty, depth)
        {
            return call;
        }
        let found = match self.rng.u32(..10) {
            _ if depth == 0 && self.one_in(6) => None,
            choice if choice == 0 || depth == 0 => {
                self.variable(|it| it.ty == *ty).map(|it| it.name)
            }
            1 | 2 => self.call(ty, less),
            3..6 => self.operation(ty, less),
            6..9 => Some(self.control(ty, less)),
            _ => None,
        };
        match found {
            Some(text) if text.contains(' ') => format!("({text})"),
            Some(name) => name,
            None if depth == 0 => self.build(ty, 0, &mut Self::expr),
            None => self.build(ty, depth, &mut |this, ty, _| this.expr(ty, less)),
        }
    }

    fn recursive_call(&mut self, ty: &Type, depth: u32) -> Option<String> {
        let function = self.rng.choice(&self.recursions)?.clone();
        let subject = self
            .variable(|it| it.is_smaller_in == Some(function.group) && it.ty == function.subject)?;
        let extra = match depth {
            0 => self.variable(|it| it.ty == function.extra)?.name,
            _ => self.expr(&function.extra, depth - 1),
        };
        let call = function.applied(&subject.name, &extra);
        if function.result == *ty && !self.one_in(3) {
            return Some(format!("({call})"));
        }
        let less = depth.checked_sub(1)?;
        Some(self.scoped(|this| {
            format!(
                "(let val {} = {call} in {} end)",
                this.pattern(&function.result, 0, None),
                this.expr(ty, less)
            )
        }))
    }

    /// Applies a variable to as many arguments as give the type.
    fn call(&mut self, ty: &Type, depth: u32) -> Option<String> {
        fn params_until(of: &Type, result: &Type) -> Option<Vec<Type>> {
            let Type::Function(from, to) = of else { return None };
            let rest = if **to == *result { Vec::new() } else { params_until(to, result)? };
            Some([vec![(**from).clone()], rest].concat())
        }
        let function = self.variable(|it| params_until(&it.ty, ty).is_some())?;
        let args: Vec<_> =
            params_until(&function.ty, ty)?.iter().map(|ty| self.expr(ty, depth)).collect();
        Some(format!("{} {}", function.name, args.join(" ")))
    }

    /// Puts an expression of each type in the place of a `$`.
    fn fill(&mut self, template: &str, types: &[&Type], depth: u32) -> String {
        let mut types = types.iter().cycle();
        let pieces = template.split_inclusive('$').map(|piece| match piece.strip_suffix('$') {
            Some(before) => before.to_string() + &self.expr(types.next().unwrap(), depth),
            None => piece.to_string(),
        });
        pieces.collect()
    }

    /// Of the Basis or the prelude. Products stay below the 63 bits of Poly/ML's `int`.
    fn operation(&mut self, ty: &Type, depth: u32) -> Option<String> {
        use Type::{Bool, Char, Int, String};
        let (other, plain, ordered) =
            (self.ty(1), self.plain_type(1), self.pick(&[Int, Int, Char, String]));
        let others = list(&other);
        let choices: Vec<(&[&str], Vec<Type>)> = match ty {
            Int => vec![
                (&["$ + $", "$ - $", "~ $", "Int.rem ($, 100003) * Int.rem ($, 1009)"], vec![Int]),
                (&["$ + 1", "$ div 2", "$ mod ~3", "Int.max ($, $)", "abs $"], vec![Int]),
                (&["$ div $", "$ mod $", "Int.quot ($, $)", "Int.rem ($, $)", "$ + $"], vec![Int]),
                (&["length $"], vec![others]),
                (
                    &[
                        "size $",
                        "getOpt (Int.fromString (String.substring ($ ^ \"xxx\", 0, 3)), 1)",
                    ],
                    vec![String],
                ),
                (&["ord $"], vec![Char]),
            ],
            Bool => vec![
                (&["$ < $", "$ <= $", "$ > $", "$ >= $"], vec![ordered]),
                (&["$ = $", "$ <> $"], vec![plain]),
                (&["$ andalso $", "$ orelse $", "not $"], vec![Bool]),
                (
                    &["$ < $ andalso $ <> $", "$ = $ orelse $ >= $", "Int.compare ($, $) = LESS"],
                    vec![Int],
                ),
                (&["List.exists $ $", "List.all $ $"], vec![arrow(&other, &Bool), others]),
            ],
            Char => vec![(&["chr $"], vec![Int]), (&["String.sub ($, $)"], vec![String, Int])],
            String => vec![
                (&["$ ^ $"], vec![String]),
                (&["Int.toString $"], vec![Int]),
                (&["implode $"], vec![list(&Char)]),
            ],
            Type::List(element) => vec![
                (&["$ :: $"], vec![(**element).clone(), ty.clone()]),
                (&["$ @ $", "rev $", "tl $", "List.take ($, 1)"], vec![ty.clone()]),
                (&["map $ $", "mapOnto ($, $, id)"], vec![arrow(&other, element), others]),
                (
                    &["List.filter $ $", "#2 (List.partition $ $)"],
                    vec![arrow(element, &Bool), ty.clone()],
                ),
            ],
            Type::Tree(element) => {
                vec![(&["mapTree $ $"], vec![arrow(&other, element), Type::Tree(other.into())])]
            }
            Type::Option(element) => {
                vec![(&["List.find $ $"], vec![arrow(element, &Bool), list(element)])]
            }
            Type::Function(from, to) => {
                vec![(&["$ o $"], vec![arrow(&other, to), arrow(from, &other)])]
            }
            Type::Tuple(_) | Type::Record(_) | Type::Data(_) => return None,
        };
        let (templates, types) = self.pick(&choices);
        let template = self.pick(templates);
        Some(self.fill(template, &types.iter().collect::<Vec<_>>(), depth))
    }

    /// A form that gives any type.
    fn control(&mut self, ty: &Type, depth: u32) -> String {
        let other = self.ty(1);
        match self.rng.u32(..24) {
            0..5 => self.fill(
                "if $ then $ else $",
                &[&Type::Bool, ty, ty],
                depth + u32::from(depth == 0),
            ),
            5..10 => self.case(ty, depth),
            10..12 => self.scoped(|this| {
                let (value, may_fail) = (this.expr(&other, depth), this.one_in(6));
                let pattern = this.pattern(&other, may_fail.into(), None);
                format!("let val {pattern} : {other} = {value} in {} end", this.expr(ty, depth))
            }),
            12 => self.scoped(|this| {
                let functions = this.functions(depth.max(1));
                let body = this.call(ty, depth).unwrap_or_else(|| this.expr(ty, depth));
                format!("let {functions} in {body} end")
            }),
            13 => {
                let (name, argument) = self.pick(&self.exceptions.clone());
                let argument = argument.map(|ty| self.expr(&ty, depth)).unwrap_or_default();
                self.fill(
                    &format!("if $ then raise {name} {argument} else $"),
                    &[&Type::Bool, ty],
                    depth,
                )
            }
            14..17 => {
                let rule = |this: &mut Self| {
                    let exception = this.pick(&this.exceptions.clone());
                    format!(
                        "{} => {}",
                        this.constructed_pattern(&exception, 1, None),
                        this.expr(ty, depth)
                    )
                };
                let rules: Vec<_> = (0..self.rng.u32(1..3)).map(|_| self.scoped(rule)).collect();
                format!("{} handle {}", self.expr(ty, depth + 1), rules.join(" | "))
            }
            17 => self.fill("$ $", &[&arrow(&other, ty), &other], depth),
            18 => self.fill("twice $ (id $)", &[&arrow(ty, ty), ty], depth),
            19 => self.fill("foldr (op o) id $ $", &[&list(&arrow(ty, ty)), ty], depth),
            20 => self.fill(
                "case Int.compare ($, $) of LESS => $ | _ => $",
                &[&Type::Int, &Type::Int, ty, ty],
                depth,
            ),
            _ => self.fold(ty, depth),
        }
    }

    fn case(&mut self, ty: &Type, depth: u32) -> String {
        let subject = match self.variable(|it| !matches!(it.ty, Type::Function(..))) {
            Some(variable) if !self.one_in(3) => variable,
            _ => {
                let ty = Type::Tuple(vec![self.ty(1), self.ty(1)]);
                Variable { name: self.expr(&ty, depth), ty, is_smaller_in: None }
            }
        };
        let mut depths = vec![2; self.rng.usize(1..4)];
        depths.extend((!self.one_in(10)).then_some(0));
        let rule = |nesting| {
            self.scoped(|this| {
                let pattern = this.pattern(&subject.ty, nesting, subject.is_smaller_in);
                format!("{pattern} => {}", this.expr(ty, depth))
            })
        };
        let rules: Vec<_> = depths.into_iter().map(rule).collect();
        format!("case {} : {} of {}", subject.name, subject.ty, rules.join(" | "))
    }

    /// The elements of a smaller list are smaller, so a recursion may go through it.
    fn fold(&mut self, ty: &Type, depth: u32) -> String {
        let (elements, element, smaller) = match self.variable(|it| matches!(it.ty, Type::List(_)))
        {
            Some(Variable { name, ty: Type::List(element), is_smaller_in }) => {
                (name, *element, is_smaller_in)
            }
            _ => (self.expr(&list(&Type::Int), depth), Type::Int, None),
        };
        let step = self.scoped(|this| {
            let (x, acc) = (this.bind(&element, smaller), this.bind(ty, None));
            format!("(fn ({x} : {element}, {acc} : {ty}) => {})", this.expr(ty, depth))
        });
        format!("{} {step} {} {elements}", self.pick(&["foldl", "foldr"]), self.expr(ty, depth))
    }
}
