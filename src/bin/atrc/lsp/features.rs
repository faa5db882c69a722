//! The answer to each request about a file.

use atr_compiler::Language;
use atr_compiler::editor::{Document, Highlight, Lines, Meaning, Symbol, keywords};
use atr_views::description;
use atr_vm::Definition;
use lsp_server::{ErrorCode, Request, Response};
use serde_json::{Value, json};

use super::bounds::{Found, Slot};
use super::client::Capabilities;
use super::diagnostics;
use super::markup::{self, Part};
use super::protocol::{Invalid, Position, Range, field, with};
use super::workspace::{Compiled, Workspace};

pub const RESOLVE_LENS: &str = "codeLens/resolve";

const TOKEN_TYPES: [(Highlight, &str); 9] = [
    (Highlight::Comment, "comment"),
    (Highlight::Keyword, "keyword"),
    (Highlight::Number, "number"),
    (Highlight::Quoted, "string"),
    (Highlight::Operator, "operator"),
    (Highlight::Type, "type"),
    (Highlight::Function, "function"),
    (Highlight::Variable, "variable"),
    (Highlight::Parameter, "parameter"),
];

const INCREMENTAL_CHANGES: u8 = 2;
const FUNCTION_ITEM: u8 = 3;
const VARIABLE_ITEM: u8 = 6;
const KEYWORD_ITEM: u8 = 14;
const FUNCTION_SYMBOL: u8 = 12;
const CONSTANT_SYMBOL: u8 = 14;

pub fn capabilities(client: Capabilities) -> Value {
    let legend = json!({"tokenTypes": TOKEN_TYPES.map(|(_, name)| name), "tokenModifiers": []});
    json!({
        "textDocumentSync": {"openClose": true, "change": INCREMENTAL_CHANGES, "save": true},
        "hoverProvider": true,
        "definitionProvider": true,
        "completionProvider": {},
        "documentSymbolProvider": true,
        "documentFormattingProvider": true,
        "codeActionProvider": client.code_actions,
        "codeLensProvider": {"resolveProvider": true},
        "semanticTokensProvider": {"legend": legend, "full": true},
    })
}

/// The best reply that can be given now, and the bounds that it lacks. It is `null` for a file that is
/// not open.
pub fn answer(
    workspace: &Workspace,
    Request { id, method, params }: &Request,
) -> (Response, Vec<Slot>) {
    let refusal =
        |code: ErrorCode, why| (Response::new_err(id.clone(), code as i32, why), Vec::new());
    let feature: fn(&mut Query<'_>) -> Answer = match method.as_str() {
        "textDocument/hover" => hover,
        "textDocument/definition" => definition,
        "textDocument/completion" => completion,
        "textDocument/documentSymbol" => symbols,
        "textDocument/formatting" => formatting,
        "textDocument/codeAction" => code_actions,
        "textDocument/semanticTokens/full" => tokens,
        "textDocument/codeLens" => lenses,
        RESOLVE_LENS => resolve_lens,
        _ => return refusal(ErrorCode::MethodNotFound, format!("`{method}` is not supported")),
    };
    let file = if method == RESOLVE_LENS { "/data" } else { "/textDocument/uri" };
    let answered = field(params, file).and_then(|uri| {
        let Some(compiled) = workspace.compiled(uri) else { return Ok((None, Vec::new())) };
        let (document, lines) = (&compiled.document, Lines::new(&compiled.document.file.text));
        let mut query =
            Query { workspace, compiled, document, lines, uri, params, missing: Vec::new() };
        Ok((feature(&mut query)?, query.missing))
    });
    match answered {
        Ok((result, missing)) => (Response::new_ok(id.clone(), result), missing),
        Err(why) => refusal(ErrorCode::InvalidParams, why),
    }
}

type Answer = Result<Option<Value>, Invalid>;

/// A request, and the file that it is about.
struct Query<'w> {
    workspace: &'w Workspace,
    compiled: &'w Compiled,
    document: &'w Document<'static>,
    lines: Lines<'w>,
    uri: &'w str,
    params: &'w Value,
    missing: Vec<Slot>,
}

impl Query<'_> {
    fn offset(&self, pointer: &str) -> Result<usize, Invalid> {
        Ok(field::<Position>(self.params, pointer)?.offset(&self.lines))
    }

    /// What `show` makes of a name's bound, which may not be known yet. Some names can have none.
    fn bound<T>(&mut self, meaning: &Meaning<'_>, show: impl Fn(Option<&Found>) -> T) -> Option<T> {
        let slot = self.workspace.slot(self.compiled, meaning)?;
        let found = slot.get();
        self.missing.extend(found.is_none().then(|| slot.clone()));
        Some(show(found))
    }
}

fn hover(query: &mut Query<'_>) -> Answer {
    let document = query.document;
    let Some((span, meaning)) = document.name_at(query.offset("/position")?) else {
        return Ok(None);
    };
    let types = document.definition(&meaning).map(|Definition { name, ty, signature, .. }| {
        let shapes = signature.as_ref().map(|shapes| format!("{name} : {shapes}\n"));
        Part::Code("atr", format!("{}{name} : {ty}", shapes.unwrap_or_default()))
    });
    let name = &document.file.text[span.clone()];
    let types = meaning.ml_type().map(|ty| Part::Code("sml", format!("{name} : {ty}"))).or(types);
    let comment = document.comment(&meaning).map(Part::Prose);
    let bound = query.bound(&meaning, |found| match found {
        Some(Ok(bound)) => Part::Code("text", bound.text.trim_end().to_owned()),
        Some(Err(reason)) => Part::Prose(reason.clone()),
        None => Part::Prose("The bound is still being found.".to_owned()),
    });
    let parts: Vec<_> = [types, comment, bound].into_iter().flatten().collect();
    let contents = markup::content(&parts, query.workspace.client.markdown_hovers);
    Ok((!parts.is_empty())
        .then(|| json!({"contents": contents, "range": Range::of(&query.lines, &span)})))
}

fn definition(query: &mut Query<'_>) -> Answer {
    let source = query.document.source_at(query.offset("/position")?);
    Ok(source.and_then(|(file, span)| query.workspace.location(file, &span)))
}

fn completion(query: &mut Query<'_>) -> Answer {
    let document = query.document;
    let offset = query.offset("/position")?;
    let Some(names) = document.names_at(offset) else { return Ok(None) };
    let named = names.iter().map(|(name, meaning)| {
        let is_function = document.is_function(meaning) == Some(true);
        let item =
            json!({"label": name, "kind": if is_function { FUNCTION_ITEM } else { VARIABLE_ITEM }});
        with(
            with(item, "detail", document.description(meaning, description)),
            "documentation",
            document.comment(meaning),
        )
    });
    let keywords = keywords(document.file.language)
        .iter()
        .filter(|&keyword| !names.contains_key(keyword) && document.qualifier(offset).is_empty());
    Ok(Some(
        named
            .chain(keywords.map(|keyword| json!({"label": keyword, "kind": KEYWORD_ITEM})))
            .collect(),
    ))
}

fn symbols(Query { workspace, uri, document, lines, .. }: &mut Query<'_>) -> Answer {
    let symbol = |symbol: &Symbol| {
        let meaning = Meaning::Symbol(symbol);
        let is_constant = document.is_function(&meaning) == Some(false);
        let kind = if is_constant { CONSTANT_SYMBOL } else { FUNCTION_SYMBOL };
        let (name, range) = (&symbol.name, Range::of(lines, &symbol.span));
        if !workspace.client.symbol_trees {
            return json!({"name": name, "kind": kind, "location": {"uri": uri, "range": range}});
        }
        let selected = Range::of(lines, &symbol.name_span);
        let described =
            json!({"name": name, "kind": kind, "range": range, "selectionRange": selected});
        with(described, "detail", document.description(&meaning, description))
    };
    Ok(Some(document.symbols().map(symbol).collect()))
}

/// One edit, from the first line that differs to the last. A text that does not parse has none, and
/// nor has ML.
fn formatting(Query { workspace, compiled, document, lines, .. }: &mut Query<'_>) -> Answer {
    if document.file.language == Language::Sml {
        return Ok(None);
    }
    let old = &document.file.text;
    let Ok(new) = atr_compiler::format((*document.file).clone(), &mut workspace.buffers()) else {
        return Ok(None);
    };
    let shared = |pairs: &mut dyn Iterator<Item = (&str, &str)>| -> usize {
        pairs.take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
    };
    let start = shared(&mut old.split_inclusive('\n').zip(new.split_inclusive('\n')));
    let end = shared(
        &mut old[start..].split_inclusive('\n').rev().zip(new[start..].split_inclusive('\n').rev()),
    );
    let edit = (*old != new)
        .then(|| compiled.edit(lines, &(start..old.len() - end), &new[start..new.len() - end]));
    Ok(Some(edit.into_iter().collect()))
}

fn code_actions(Query { workspace, uri, compiled, params, .. }: &mut Query<'_>) -> Answer {
    let kinds: Option<Vec<&str>> = field(params, "/context/only")?;
    let wants_fixes =
        kinds.is_none_or(|kinds| kinds.contains(&diagnostics::FIX) || kinds.contains(&""));
    let range = field(params, "/range")?;
    Ok((workspace.client.code_actions && wants_fixes)
        .then(|| diagnostics::code_actions(workspace, uri, compiled, range)))
}

/// Five numbers a token, with its place counted from the one before.
fn tokens(Query { document, lines, .. }: &mut Query<'_>) -> Answer {
    let mut last = (0, 0);
    let token = |((line, column), length, highlight): ((u32, u32), u32, Highlight)| {
        let before = std::mem::replace(&mut last, (line, column));
        let kind = TOKEN_TYPES.iter().take_while(|(other, _)| *other != highlight).count() as u32;
        [
            line - before.0,
            if line == before.0 { column - before.1 } else { column },
            length,
            kind,
            0,
        ]
    };
    let data: Value = lines.pieces(document.highlights()).into_iter().flat_map(token).collect();
    Ok(Some(Value::from_iter([("data", data)])))
}

/// A lens whose bound is not yet known has no command. The editor then asks to resolve it.
fn lenses(query: &mut Query<'_>) -> Answer {
    let document = query.document;
    let lens = |symbol: &Symbol| {
        let command = query.bound(&Meaning::Symbol(symbol), |found| found.map(orders))?;
        let lens = json!({"range": Range::of(&query.lines, &symbol.name_span), "data": query.uri});
        Some(with(lens, "command", command))
    };
    Ok(Some(document.symbols().filter_map(lens).collect()))
}

fn resolve_lens(query: &mut Query<'_>) -> Answer {
    let name = query.document.name_at(query.offset("/range/start")?);
    let command = name.and_then(|(_, meaning)| query.bound(&meaning, |found| found.map(orders))?);
    Ok(Some(with(query.params.clone(), "command", Some(command.unwrap_or_else(|| label("…"))))))
}

fn orders(found: &Found) -> Value {
    label(found.as_ref().map_or("no bound", |bound| &bound.summary))
}

/// A command that does nothing.
fn label(title: &str) -> Value {
    json!({"title": title, "command": ""})
}
