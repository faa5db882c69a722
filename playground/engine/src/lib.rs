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

use atr::{Picture, Program};
use serde::Deserialize;
use serde_json::{Value, json};

use call::Invocation;
use machine::Seek;
use pictures::{Metric, Series};
use source::{Language, Source};

/// A message for the person at the page.
type Failure = Box<dyn std::error::Error>;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Request {
    Check { source: String, language: Language, earlier: Vec<String> },
    Bounds { source: String, language: Language },
    Expand { source: String, language: Language },
    Mentions { source: String, language: Language },
    Run { call: Invocation },
    HasOrder { call: Invocation },
    Plot { call: Invocation, metric: Metric, series: Series, width: u32, height: u32 },
    Flame { call: Invocation, metric: Metric, width: u32 },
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
        Request::Check { source, language, earlier } => {
            program::check(&Source::of(&source, language), &earlier)
        }
        Request::Bounds { source, language } => {
            program::bounds(Source::of(&source, language).program()?)
        }
        Request::Expand { source, language } => {
            Program::expand_as(&source, language.into())?.into()
        }
        Request::Mentions { source, language } => {
            program::mentions(&Source::of(&source, language))?
        }
        Request::Run { call } => call.run()?,
        Request::HasOrder { call } => pictures::has_order(&call).into(),
        Request::Plot { call, metric, series, width, height } => {
            pictures::plot(call, metric, series, &picture(width).height(height))?
        }
        Request::Flame { call, metric, width } => pictures::flame(call, metric, &picture(width))?,
        Request::Step { call, number, seek } => machine::step(&call, number, seek)?,
        Request::Count { call } => call.of(&call.source())?.step_count()?.into(),
    })
}
