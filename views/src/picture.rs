//! What the plot and the flame graph share: a white sheet under a title.

use svg::Document;
use svg::node::element::{Rectangle, Title};

use crate::lettering::{bold_within, printable, text_within};

pub(crate) const MARGIN: f64 = 36.0;
pub(crate) const FAINT_INK: &str = "#4b5563";
const INK: &str = "#1f2937";

/// The width of a slide.
pub(crate) const SLIDE: f64 = 1280.0;
const NARROWEST: f64 = 600.0;

/// How a picture is set. Its lettering has the same size at every width.
#[derive(Clone, Debug, Default)]
pub struct Picture {
    pub title: Option<String>,
    pub width: Option<u32>,
    /// Of a plot. A flame graph is as tall as its stacks.
    pub height: Option<u32>,
}

impl Picture {
    /// A slide.
    pub fn titled(title: &Option<String>) -> Picture {
        Picture { title: title.clone(), ..Picture::default() }
    }

    pub(crate) fn width(&self) -> f64 {
        self.width.map_or(SLIDE, f64::from).clamp(NARROWEST, SLIDE)
    }

    /// The room between the margins.
    pub(crate) fn across(&self) -> f64 {
        self.width() - 2.0 * MARGIN
    }

    pub(crate) fn sheet(&self, height: f64, usual_title: &str, subtitle: &str) -> Document {
        let (width, title) = (self.width(), self.title.as_deref().unwrap_or(usual_title));
        let title_size = (width / 22.0).floor().min(34.0);
        Document::new()
            .set("viewBox", (0, 0, width, height))
            .set("width", width)
            .set("height", height)
            .set("font-family", "Helvetica, Arial, sans-serif")
            .set("fill", INK)
            .add(Title::new(printable(title)))
            .add(Rectangle::new().set("width", width).set("height", height).set("fill", "white"))
            .add(bold_within(self.across(), title, (MARGIN, 58.0), title_size))
            .add(text_within(self.across(), subtitle, (MARGIN, 94.0), 22.0).set("fill", FAINT_INK))
    }
}
