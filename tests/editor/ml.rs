//! `atrc lsp` on Standard ML.

use serde_json::{Value, json};

use crate::client::{Client, range};

const TEXT: &str = "\
(* Counts. *)
fun len [] = 0
  | len (_ :: rest) = 1 + len rest
structure S = struct val one = 1 end
fun main xs = len (List.rev xs) + S.one
";

fn labels(list: Value, key: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_name_has_its_type_and_its_binding() {
    let mut client = Client::start();
    assert!(client.open("p.sml", TEXT).is_empty());
    for (line, column, shown) in [
        (4, 15, "len : 'a list -> int"),
        (4, 15, "Counts."),
        (2, 31, "rest : 'a list"),
        (4, 25, "rev : 'a list -> 'a list"),
    ] {
        let hover = client.ask_at("hover", "p.sml", line, column).to_string();
        assert!(hover.contains(shown), "{hover}");
    }
    assert_eq!(client.ask_at("definition", "p.sml", 2, 31)["range"], range(2, 14, 18));
    assert_eq!(client.ask_at("definition", "p.sml", 4, 37)["range"], range(3, 25, 28));
    assert_eq!(client.ask_at("definition", "p.sml", 4, 25), Value::Null);
    assert_eq!(
        labels(client.ask("documentSymbol", "p.sml", json!({})), "name"),
        ["len", "S.one", "main"]
    );
    assert_eq!(client.ask("codeLens", "p.sml", json!({})).as_array().unwrap().len(), 3);
    assert_eq!(client.ask("formatting", "p.sml", json!({})), Value::Null);
}

#[test]
fn a_broken_text_still_has_types_and_completions() {
    let mut client = Client::start();
    let found = client.open("p.sml", &format!("{TEXT}val bad = len 5"));
    assert_eq!((found.len(), &found[0]["range"]), (1, &range(5, 14, 15)));
    assert!(client.ask_at("hover", "p.sml", 5, 11).to_string().contains("'a list -> int"));

    client.change("p.sml", range(5, 0, 15), "fun f local1 = S.");
    assert_eq!(labels(client.ask_at("completion", "p.sml", 5, 17), "label"), ["one"]);
    let names = labels(client.ask_at("completion", "p.sml", 5, 15), "label");
    let has = |name: &str| names.contains(&name.to_owned());
    assert!(["local1", "len", "foldl", "SOME", "List", "handle"].into_iter().all(has));
    assert!(!["rest", "ins_sort", "letrec"].into_iter().any(has));
}

#[test]
fn a_used_file_is_followed() {
    let mut client = Client::start();
    client.open("lib.sml", "\nval x = 1");
    assert!(client.open("p.sml", "use \"lib.sml\";\nval y = x").is_empty());
    let place = json!({"uri": client.uri("lib.sml"), "range": range(1, 4, 5)});
    assert_eq!(client.ask_at("definition", "p.sml", 1, 8), place);
    client.change("lib.sml", range(1, 8, 9), "nope");
    assert_eq!(client.diagnostics("p.sml")[0]["range"], range(0, 0, 13));
}

#[test]
fn every_start_of_a_text_can_be_asked_about() {
    let mut client = Client::start();
    client.open("p.sml", "");
    let text = "use \"é\"; (* é *) fun f (x : 'a) = S.g #\"\\n\" é";
    for (column, (end, _)) in text.char_indices().enumerate() {
        client.change("p.sml", Value::Null, &text[..end]);
        client.ask_at("completion", "p.sml", 0, column as u32);
        assert!(client.ask("semanticTokens/full", "p.sml", json!({}))["data"].is_array());
    }
}
