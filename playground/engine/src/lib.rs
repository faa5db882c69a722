//! The playground's engine. It answers one request at a time, and uses only the stable API.
//! `page/engine/protocol.ts` gives the types of the requests and the replies.
//!
//! Costs and bounds travel as digits, since JavaScript rounds integers above 2⁵³.

#![forbid(unsafe_code)]

mod call;
mod machine;
mod program;
mod source;

use atr::{Inputs, Picture};
use serde::Deserialize;
use serde_json::{Value, json};

use call::Invocation;
use machine::Seek;
use source::Source;

/// A message for the person at the page.
type Failure = Box<dyn std::error::Error>;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Request {
    Check { source: String },
    Bounds { source: String },
    Expand { source: String },
    Run { call: Invocation, shape: Option<String> },
    Plot { call: Invocation, kinds: Vec<String>, width: u32 },
    Flame { call: Invocation, width: u32 },
    Step { call: Invocation, number: u64, seek: Option<Seek> },
    Count { call: Invocation },
}

/// Gives `{"reply": …}` or `{"failure": "…"}`.
#[cfg_attr(target_family = "wasm", wasm_bindgen::prelude::wasm_bindgen)]
pub fn answer(request: &str) -> String {
    match serde_json::from_str(request).map_err(Failure::from).and_then(reply) {
        Ok(reply) => json!({"reply": reply}).to_string(),
        Err(failure) => json!({"failure": failure.to_string()}).to_string(),
    }
}

fn reply(request: Request) -> Result<Value, Failure> {
    let picture = |width| Picture::default().width(width);
    Ok(match request {
        Request::Check { source } => program::check(&Source::of(&source)),
        Request::Bounds { source } => program::bounds(Source::of(&source).program()?),
        Request::Expand { source } => program::expand(&source)?,
        Request::Run { call, shape } => call.run(shape.as_deref())?,
        Request::Plot { call, kinds, width } => {
            let inputs = kinds.iter().fold(Inputs::default(), |inputs, kind| inputs.kind(kind));
            let sweep = call.with_inputs(&call.source())?.sweep(&inputs)?;
            let warnings: Vec<_> = sweep.warnings().iter().map(ToString::to_string).collect();
            json!({"svg": sweep.plot(&picture(width)), "table": sweep.to_string(), "warnings": warnings})
        }
        Request::Flame { call, width } => {
            let profile = call.of(&call.source())?.profile()?;
            json!({"svg": profile.flame_graph(&picture(width)), "table": profile.to_string(), "warnings": []})
        }
        Request::Step { call, number, seek } => machine::step(&call, number, seek)?,
        Request::Count { call } => call.of(&call.source())?.step_count()?.into(),
    })
}
