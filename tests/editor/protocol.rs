//! `atrc lsp`, held to LSP 3.17.

use serde_json::{Value, json};

use crate::client::{Client, range};

#[test]
fn diagnostics_follow_an_import_on_the_disk_unprompted() {
    let mut client = Client::start();
    assert_eq!(client.open("p.atr", "import \"lib.atr\" val x = y")[0]["code"], "E102");
    let mut becomes = |text: &str| {
        client.scratch.write("draft", text);
        std::fs::rename(client.scratch.path("draft"), client.scratch.path("lib.atr")).unwrap();
        client.diagnostics("p.atr")
    };
    assert_eq!(becomes("import \"deep.atr\" val y = z")[0]["code"], "E102");
    assert!(becomes("val y = 1").is_empty());
    assert_eq!(becomes("val other = 1")[0]["code"], "E101");
    std::fs::remove_file(client.scratch.path("lib.atr")).unwrap();
    assert_eq!(client.diagnostics("p.atr")[0]["code"], "E102");
}

#[test]
fn an_editor_that_can_watch_files_is_asked_to() {
    let watching = json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}});
    let request = Client::declaring(watching).request();
    assert_eq!(request.method, "client/registerCapability");
    assert_eq!(request.params["registrations"][0]["method"], "workspace/didChangeWatchedFiles");
}

#[test]
fn edits_end_their_lines_as_the_buffer_does() {
    let mut client = Client::start();
    let formatted =
        |client: &mut Client| client.ask("formatting", "p.atr", json!({}))[0]["newText"].take();
    client.open("p.atr", "val a = 1\r\nval  b = 2 val c = 3\r\n");
    assert_eq!(formatted(&mut client), "val b = 2\r\nval c = 3\r\n");
    client.change("p.atr", Value::Null, "val  b = 2\n");
    assert_eq!(formatted(&mut client), "val b = 2\n");
    client.change("p.atr", range(0, 0, 0), "\r");
    assert_eq!(formatted(&mut client), "val b = 2\r");
}

#[test]
fn nothing_is_served_before_initialize_or_after_shutdown() {
    let mut client = Client::unintroduced();
    let file = json!({"textDocument": {"uri": client.uri("p.atr"), "version": 0, "text": "val"}});
    client.notify("textDocument/didOpen", file.clone());
    client.call("initialize", json!({"capabilities": {}})).unwrap();
    assert_eq!(client.call("initialize", json!({"capabilities": {}})).unwrap_err().code, -32600);
    client.call("shutdown", Value::Null).unwrap();
    client.notify("textDocument/didOpen", file);
    client.notify("exit", Value::Null);
    let (status, sent) = client.end();
    assert!(status == Some(0) && sent.is_empty(), "{status:?} {sent:?}");
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_the_editors_process() {
    use std::process::{Command, Stdio};
    let mut editor = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
    let mut client =
        Client::with_flags(&["--stdio", &format!("--clientProcessId={}", editor.id())]);
    client.call("initialize", json!({"capabilities": {}})).unwrap();
    editor.wait().unwrap();
    assert_eq!(client.end().0, Some(1));
}

#[test]
fn an_editor_gets_only_what_it_declares() {
    let text = "(* <a> *)\nval go = fn (x : N_e) = c0 x";
    let (mut plain, mut rich) = (Client::declaring(json!({})), Client::start());
    for (client, is_rich) in [(&mut plain, false), (&mut rich, true)] {
        let diagnostics = client.open("p.atr", text);
        assert_eq!(diagnostics[0].get("relatedInformation").is_some(), is_rich);
        let hover = client.ask_at("hover", "p.atr", 1, 5)["contents"].take();
        assert_eq!(hover["kind"], if is_rich { "markdown" } else { "plaintext" });
        assert_eq!(hover["value"].as_str().unwrap().contains(['`', '\\']), is_rich, "{hover}");
        let symbol = client.ask("documentSymbol", "p.atr", json!({}))[0].take();
        assert_eq!(symbol["location"]["range"].is_object(), !is_rich);
        assert_eq!(symbol["selectionRange"].is_object(), is_rich);
        assert_eq!(client.capabilities["codeActionProvider"], is_rich);
        let actions = client.ask("codeAction", "p.atr", json!({"range": range(1, 0, 0)}));
        assert_eq!(actions[0]["isPreferred"] == true, is_rich);
    }
    let only_sources = json!({"range": range(1, 0, 0), "context": {"only": ["source"]}});
    assert_eq!(rich.ask("codeAction", "p.atr", only_sources), Value::Null);
}
