//! The editor: what it says that it understands, and whether it is still there.

use serde_json::Value;

/// Each is absent unless the editor's `initialize` names it.
#[derive(Clone, Copy, Default)]
pub struct Capabilities {
    pub markdown_hovers: bool,
    pub symbol_trees: bool,
    pub code_actions: bool,
    pub preferred_actions: bool,
    pub related_information: bool,
    pub watches_files: bool,
}

impl Capabilities {
    pub fn of(declared: &Value) -> Capabilities {
        let document = &declared["textDocument"];
        let has = |feature: &str, part: &str| document[feature][part] == true;
        // They are in the order of preference.
        let mut formats = document["hover"]["contentFormat"].as_array().into_iter().flatten();
        let format = formats.find(|format| *format == "markdown" || *format == "plaintext");
        Capabilities {
            markdown_hovers: format.is_some_and(|format| format == "markdown"),
            symbol_trees: has("documentSymbol", "hierarchicalDocumentSymbolSupport"),
            code_actions: document["codeAction"]["codeActionLiteralSupport"].is_object(),
            preferred_actions: has("codeAction", "isPreferredSupport"),
            related_information: has("publishDiagnostics", "relatedInformation"),
            watches_files: declared["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"]
                == true,
        }
    }
}

/// The editor's process, which the server does not outlive.
pub struct Process(i32);

impl Process {
    /// `None` if it cannot be seen from here, as from inside a container.
    pub fn find(id: i64) -> Option<Process> {
        Some(Process(id.try_into().ok().filter(|id| *id > 0)?)).filter(Process::is_running)
    }

    #[cfg(unix)]
    pub fn is_running(&self) -> bool {
        use rustix::process::{Pid, test_kill_process};
        Pid::from_raw(self.0)
            .is_some_and(|id| test_kill_process(id) != Err(rustix::io::Errno::SRCH))
    }

    /// Elsewhere, the end of the input tells.
    #[cfg(not(unix))]
    pub fn is_running(&self) -> bool {
        self.0 > 0
    }
}
