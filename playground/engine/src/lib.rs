//! The playground's engine. It answers one request at a time, and uses only the stable API.
//! `page/engine/protocol.ts` gives the types of the requests and the replies.
//!
//! Costs and bounds travel as digits, since JavaScript rounds integers above 2⁵³.

#![forbid(unsafe_code)]

mod call;
mod latest;
mod machine;
mod pictures;
mod program;
mod source;
mod suggestion;

use atr::Picture;
use serde::Deserialize;
use serde_json::{Value, json};

use call::Invocation;
use machine::Seek;
use pictures::Series;
use source::Source;

/// A message for the person at the page.
type Failure = Box<dyn std::error::Error>;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Request {
    Check { source: String, earlier: Vec<String> },
    Bounds { source: String },
    Expand { source: String },
    Run { call: Invocation },
    HasOrder { call: Invocation },
    Plot { call: Invocation, series: Series, width: u32, height: u32 },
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
        Request::Check { source, earlier } => program::check(&Source::of(&source), &earlier),
        Request::Bounds { source } => program::bounds(Source::of(&source).program()?),
        Request::Expand { source } => program::expand(&source)?,
        Request::Run { call } => call.run()?,
        Request::HasOrder { call } => pictures::has_order(&call).into(),
        Request::Plot { call, series, width, height } => {
            pictures::plot(call, series, &picture(width).height(height))?
        }
        Request::Flame { call, width } => pictures::flame(call, &picture(width))?,
        Request::Step { call, number, seek } => machine::step(&call, number, seek)?,
        Request::Count { call } => call.of(&call.source())?.step_count()?.into(),
    })
}
