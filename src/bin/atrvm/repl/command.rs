//! What an input asks for.

use atr_compiler::{Language, closest_name};
use atr_host::Failure;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Command {
    /// An input without a `:`: declarations or an expression.
    Enter,
    Type,
    Bound,
    Trace,
    Load,
    Oracle,
    As,
    Help,
    Quit,
}

pub struct Usage {
    pub name: &'static str,
    pub command: Command,
    operand: &'static str,
    purpose: &'static str,
}

/// A name may be shortened. It then means the first that it could be.
pub const USAGES: [Usage; 8] = {
    use Command::*;
    const fn usage(
        command: Command,
        name: &'static str,
        operand: &'static str,
        purpose: &'static str,
    ) -> Usage {
        Usage { name, command, operand, purpose }
    }
    [
        usage(Type, ":type", "EXPR", "show the type, without running"),
        usage(Bound, ":bound", "EXPR", "show polynomial bounds on the cost and the size"),
        usage(Trace, ":trace", "EXPR", "run, and show each rule as it is charged"),
        usage(Load, ":load", "FILE", "add the definitions of source or bytecode"),
        usage(Oracle, ":oracle", "NAME=SOURCE", "bind an oracle to TABLE.json or to exec:COMMAND"),
        usage(As, ":as", "NOTATION", "show values as bits, number, list, a shape, or auto"),
        usage(Help, ":help", "", "show this"),
        usage(Quit, ":quit", "", "leave, as Ctrl-D does"),
    ]
};

impl Command {
    /// The input's command, and the text that it applies to.
    pub fn parse(input: &str) -> Result<(Command, &str), Failure> {
        if !input.trim_start().starts_with(':') {
            return Ok((Command::Enter, input));
        }
        let input = input.trim();
        let (name, operand) = input.split_once(char::is_whitespace).unwrap_or((input, ""));
        let Some(usage) = USAGES.iter().find(|usage| name != ":" && usage.name.starts_with(name))
        else {
            let hint = match closest_name(name, USAGES.iter().map(|usage| usage.name)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "`:help` lists them".to_owned(),
            };
            return Err(Failure::wrong_call(format!("there is no command `{name}`; {hint}")));
        };
        if operand.is_empty() && !usage.operand.is_empty() {
            return Err(Failure::wrong_call(format!("write `{} {}`", usage.name, usage.operand)));
        }
        Ok((usage.command, operand.trim_start()))
    }

    /// The part of an input that is source text, if any is.
    pub fn source_in(input: &str) -> Option<&str> {
        use Command::*;
        let (command, operand) = Command::parse(input).ok()?;
        let is_source = matches!(command, Enter | Type | Bound | Trace);
        is_source.then_some(operand)
    }
}

pub fn help(language: Language) -> String {
    let others = match language {
        Language::Atr => "`val`, `oracle` and `import` are",
        Language::Sml => "every declaration, and `use`, is",
    };
    let line = |Usage { name, operand, purpose, .. }: &Usage| {
        format!("{:22}{purpose}\n", format!("{name} {operand}"))
    };
    format!(
        "fun NAME … = EXPR     define a function; {others} as in a file\n\
         EXPR                  show the value, its shape or type, and the cost; `it` is the value\n\
         {}\n\
         An unfinished input goes on in the next line. Tab completes, Up and Ctrl-R recall,\n\
         and Ctrl-C drops the input or stops the run.",
        USAGES.iter().map(line).collect::<String>()
    )
}
