//! `atrc lsp`.

use serde_json::{Value, json};

use crate::client::{Client, range};

const SORT: &str = "\
(* `x` in its <place>. *)
fun insert x [] = [x]
  | insert x (y :: rest) = if x <= y then x :: y :: rest else y :: insert x rest
val twice = fn (w : N_e) => cat w w
fun main l = insert 1 l
";

fn opened(text: &str) -> Client {
    let mut client = Client::start();
    client.open("p.atr", text);
    client
}

fn each(list: &Value, key: &str) -> Vec<String> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|item| item[key].as_str().unwrap_or("").to_owned())
        .collect()
}

fn codes(diagnostics: Vec<Value>) -> Vec<String> {
    each(&diagnostics.into(), "code")
}

/// Each lens's title, once all are resolved.
fn lenses(client: &mut Client) -> Vec<String> {
    let lenses = client.ask("codeLens", "p.atr", json!({}));
    let resolved =
        |lens: &Value| client.call("codeLens/resolve", lens.clone()).unwrap()["command"].take();
    each(&lenses.as_array().unwrap().iter().map(resolved).collect(), "title")
}

#[test]
fn diagnostics_follow_each_edit_in_utf16_columns() {
    let mut client = Client::start();
    let found = client.open("p.atr", "val a = 1\r\n(* 𝜀 ε *) val x = c0 nope");
    assert_eq!((&found[0]["code"], &found[0]["range"]), (&json!("E101"), &range(1, 22, 26)));
    assert!(client.change("p.atr", range(1, 22, 26), "a").is_empty());
    assert_eq!(client.change("p.atr", range(1, 3, 5), "")[..], [] as [Value; 0]);
    assert_eq!(client.change("p.atr", range(1, 20, 999), "nope")[0]["range"], range(1, 20, 24));
    assert_eq!(codes(client.change("p.atr", Value::Null, "val")), ["E006"]);
    assert!(client.close("p.atr").is_empty());
}

#[test]
fn one_broken_definition_does_not_silence_the_rest() {
    let mut client = Client::start();
    let text = "val a = (1\nval b : N_e = 1\nval uses_a = c0 a\nval c = fn (x : N_e) => c0 x\nval e = nope";
    assert_eq!(codes(client.open("p.atr", text)), ["E006", "E201", "E101"]);
    assert_eq!(
        each(&client.ask("documentSymbol", "p.atr", json!({})), "name"),
        ["a", "b", "uses_a", "c", "e"]
    );
    assert_eq!(lenses(&mut client), ["cost O(n), for a word of n bits"]);
    assert_eq!(client.ask_at("definition", "p.atr", 2, 16)["range"], range(0, 4, 5));
}

#[test]
fn an_import_is_read_from_its_buffer_before_the_disk() {
    let mut client = Client::start();
    client.scratch.write("ä b/lib.atr", "val saved = 1");
    assert_eq!(codes(client.open("p.atr", "import \"ä b/lib.atr\"\nval x = unsaved")), ["E101"]);
    client.open("ä b/lib.atr", "\nval unsaved = 1");
    assert!(client.diagnostics("p.atr").is_empty());
    let place = json!({"uri": client.uri("ä b/lib.atr"), "range": range(1, 4, 11)});
    assert_eq!(client.ask_at("definition", "p.atr", 1, 9), place);

    client.change("ä b/lib.atr", range(1, 14, 15), "nope");
    let found = client.diagnostics("p.atr");
    assert_eq!(found[0]["range"], range(0, 0, 20));
    assert_eq!(found[0]["relatedInformation"][0]["location"]["range"], range(1, 14, 18));

    client.close("ä b/lib.atr");
    assert_eq!(client.diagnostics("p.atr")[0]["range"], range(1, 8, 15));
    assert_eq!(client.ask_at("definition", "p.atr", 0, 9)["uri"], client.uri("ä b/lib.atr"));
}

#[test]
fn a_file_that_was_never_saved_can_be_imported() {
    let mut client = Client::start();
    assert_eq!(codes(client.open("p.atr", "import \"./new.atr\" val x = y")), ["E102"]);
    client.open("new.atr", "val y = 1");
    assert!(client.diagnostics("p.atr").is_empty());
}

#[test]
fn a_fix_is_a_code_action_that_mends_the_file() {
    let mut client = opened("(* 𝜀 *) val go = fn (x : N_e) = c0 x\nval y = 1");
    assert_eq!(client.ask("codeAction", "p.atr", json!({"range": range(1, 0, 0)})), json!([]));
    let actions = client.ask("codeAction", "p.atr", json!({"range": range(0, 0, 0)}));
    let edit = &actions[0]["edit"]["changes"][client.uri("p.atr")][0];
    assert!(
        client.change("p.atr", edit["range"].clone(), edit["newText"].as_str().unwrap()).is_empty()
    );
}

/// The hover on the use of `name` in the last line of `text`, which must hold its whole bound.
fn hover(text: &str, name: &str) -> String {
    let mut client = opened(text);
    let titles = lenses(&mut client);
    let line = text.lines().count() as u32 - 1;
    let column = text.lines().last().unwrap().find(name).unwrap() as u32;
    let hover = client.ask_at("hover", "p.atr", line, column + 1);
    assert_eq!(hover["range"], range(line, column, column + name.len() as u32));
    let shown = hover["contents"]["value"].as_str().unwrap();
    client.scratch.write("p.atr", text);
    let bound = client.scratch.atrc(["bound", "p.atr", "--entry", name]).success();
    assert!(shown.contains(bound.trim()), "{bound}\n{shown}");
    assert!(bound.contains(titles[0].trim_start_matches("cost of ")), "{titles:?}");
    shown.to_owned()
}

#[test]
fn a_hover_has_type_comment_and_bound() {
    let text = "(* `l` in <order>. *)\nval sort = fn (l : N_e) => ins_sort l\nval main = sort [2]";
    let shown = hover(text, "sort");
    assert!(shown.contains("sort : N_") && shown.contains("`l` in \\<order\\>."), "{shown}");
    let mut client = opened(SORT);
    assert!(client.ask_at("hover", "p.atr", 3, 29).to_string().contains("cat : N_ε -> N_◇ -> N_◇"));
    assert_eq!(client.ask_at("hover", "p.atr", 0, 5), Value::Null);
}

#[test]
fn a_name_leads_to_the_place_that_binds_it() {
    let mut client = opened(&format!("{SORT}val twice = fn w => let val w = twice w in w end"));
    for ((line, column), binder) in [
        ((2, 30), range(2, 11, 12)),
        ((2, 68), range(1, 4, 10)),
        ((2, 80), range(2, 19, 23)),
        ((5, 32), range(3, 4, 9)),
        ((5, 38), range(5, 15, 16)),
        ((5, 43), range(5, 28, 29)),
    ] {
        assert_eq!(
            client.ask_at("definition", "p.atr", line, column)["range"],
            binder,
            "{line}:{column}"
        );
    }
}

#[test]
fn completion_offers_what_is_in_scope() {
    let mut client = opened(&format!("{SORT}fun unfinished count = if co"));
    let mut offered = |line, column| {
        let labels = each(&client.ask_at("completion", "p.atr", line, column), "label");
        let among = ["cat", "case", "count", "insert", "main", "rest", "w"].into_iter();
        among.filter(|name| labels.iter().any(|label| label == name)).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(offered(3, 32), "cat case insert w");
    assert_eq!(offered(2, 60), "cat case insert rest");
    assert_eq!(offered(5, 28), "cat case count insert main");
    assert_eq!(client.ask_at("completion", "p.atr", 0, 5), Value::Null);
}

#[test]
fn tokens_are_coloured_by_what_they_mean() {
    let text = "(* 𝜀\n*) val case : N_e = ε\nfun f x = cat x case @ \"1\"";
    let mut client = opened(text);
    let data = client.ask("semanticTokens/full", "p.atr", json!({}))["data"].take();
    let data: Vec<usize> = serde_json::from_value(data).unwrap();
    let (mut line, mut column) = (0, 0);
    let token = |token: &[usize]| {
        (line, column) = (line + token[0], token[1] + if token[0] == 0 { column } else { 0 });
        let units: Vec<_> =
            text.lines().nth(line).unwrap().encode_utf16().skip(column).take(token[2]).collect();
        let kind = &client.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"][token[3]];
        format!("{}:{}", String::from_utf16(&units).unwrap(), kind.as_str().unwrap())
    };
    assert_eq!(
        data.chunks(5).map(token).collect::<Vec<_>>().join(" "),
        "(* 𝜀:comment *):comment val:keyword case:variable N_e:type =:operator ε:number fun:keyword \
         f:function x:parameter =:operator cat:function x:parameter case:variable @:operator \"1\":string"
    );
}

#[test]
fn formatting_replaces_the_lines_that_differ() {
    let mut client = opened("val a = 1\nval  b =\n2\nval c = 3\n");
    let edit = client.ask("formatting", "p.atr", json!({}))[0].take();
    assert_eq!(
        (&edit["range"]["start"]["line"], &edit["newText"]),
        (&json!(1), &json!("val b = 2\n"))
    );
    client.change("p.atr", edit["range"].clone(), "val b = 2\n");
    assert_eq!(client.ask("formatting", "p.atr", json!({})), json!([]));
    client.change("p.atr", range(0, 0, 0), "(");
    assert_eq!(client.ask("formatting", "p.atr", json!({})), Value::Null);
}

#[test]
fn every_start_of_a_program_is_answered_at_its_end() {
    let mut client = opened("");
    let (mut line, mut column) = (0, 0);
    for typed in
        format!("{SORT}val z = letrec g = fn c => c in let fun h [a] = a in 1 end end").chars()
    {
        client.change("p.atr", range(line, column, column), &typed.to_string());
        (line, column) = if typed == '\n' { (line + 1, 0) } else { (line, column + 1) };
        for method in
            ["completion", "definition", "semanticTokens/full", "documentSymbol", "formatting"]
        {
            client.ask_at(method, "p.atr", line, column);
        }
    }
    assert_eq!(
        each(&client.ask("documentSymbol", "p.atr", json!({})), "name"),
        ["insert", "twice", "main", "z"]
    );
}

#[test]
fn a_wrong_message_is_refused_and_the_server_goes_on() {
    let mut client = Client::unintroduced();
    assert_eq!(client.call("shutdown", Value::Null).unwrap_err().code, -32002);
    client.call("initialize", json!({})).unwrap();
    assert_eq!(client.call("no/such", json!({})).unwrap_err().code, -32601);
    assert_eq!(client.call("textDocument/hover", json!({})).unwrap_err().code, -32602);
    client.send_bytes(b"Content-Length: 3\r\n\r\n{,}");
    client.notify("textDocument/didOpen", json!([]));
    assert_eq!(client.ask_at("hover", "unopened.atr", 9, 9), Value::Null);
    client.call("shutdown", Value::Null).unwrap();
    assert_eq!(client.exit(), Some(0));
    assert_eq!(Client::start().exit(), Some(1));
}

#[test]
fn a_slow_bound_holds_up_no_reply() {
    let doubling =
        |n| format!("val r{} = fn (f : N_d -> N_d) (x : N_d) => r{n} f (r{n} f x)\n", n + 1);
    let chain: String = (0..13).map(doubling).collect();
    let first = "val r0 = fn (f : N_d -> N_d) (x : N_d) => f (f x)";
    let slow = "val slow = r13 (fn y => add y 1)\n".repeat(200);
    let mut client = opened(&format!("{first}\n{chain}{slow}"));
    let lens = client.ask("codeLens", "p.atr", json!({}))[213].take();
    assert!(lens["range"].is_object() && lens.get("command").is_none(), "{lens}");
    let resolving = client.post("codeLens/resolve", lens);
    assert!(client.ask_at("hover", "p.atr", 212, 5).to_string().contains("slow : N_"));
    client.notify("$/cancelRequest", json!({"id": resolving}));
    assert!(client.reply(resolving).unwrap()["command"]["title"].is_string());
    assert!(client.change("p.atr", Value::Null, "val quick = 1").is_empty());
}
