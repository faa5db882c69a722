//! [`Picture`]: how a plot or a flame graph is set.

/// The title and the size of a picture. The default is a slide 1280 pixels wide, with a title that
/// names what ran.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Picture(pub(crate) atr_views::Picture);

impl Picture {
    /// Replaces the title.
    pub fn title(mut self, title: &str) -> Picture {
        self.0.title = Some(title.to_owned());
        self
    }

    /// Makes the picture narrower, down to 600 pixels. Its lettering keeps its size.
    pub fn width(mut self, pixels: u32) -> Picture {
        self.0.width = Some(pixels);
        self
    }

    /// Gives a plot this height, or the least that its axes and its legend need.
    pub fn height(mut self, pixels: u32) -> Picture {
        self.0.height = Some(pixels);
        self
    }
}
