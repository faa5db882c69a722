//! Bytes of a text as the lines and columns of an editor, and back.

use std::ops::Range;

/// A line, and a column in UTF-16 code units, as both JavaScript and the language server protocol
/// count them. Each counts from 0.
pub type Position = (u32, u32);

pub struct Lines<'t> {
    text: &'t str,
    starts: Vec<usize>,
}

impl<'t> Lines<'t> {
    pub fn new(text: &'t str) -> Self {
        let breaks = text.match_indices('\n').map(|(at, _)| at + 1);
        Lines { text, starts: [0].into_iter().chain(breaks).collect() }
    }

    pub fn position(&self, offset: usize) -> Position {
        let (line, before) = self.line_up_to(offset);
        (line, before.encode_utf16().count() as u32)
    }

    /// A position past the end of its line means that end.
    pub fn offset(&self, (line, column): Position) -> usize {
        let Some(&start) = self.starts.get(line as usize) else { return self.text.len() };
        let mut units = 0;
        let is_there = |c: char| {
            units += c.len_utf16();
            c == '\n' || units > column as usize
        };
        self.text[start..].find(is_there).map_or(self.text.len(), |at| start + at)
    }

    /// The line of a byte, and its text before that byte.
    fn line_up_to(&self, offset: usize) -> (u32, &'t str) {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        (line as u32, &self.text[self.starts[line]..offset])
    }

    /// The start and the width of each line of some spans, which are in order. It takes one pass,
    /// however long a line is.
    pub fn pieces<T: Copy>(
        &self,
        spans: impl IntoIterator<Item = (Range<usize>, T)>,
    ) -> Vec<(Position, u32, T)> {
        let (mut pieces, mut offset, mut at) = (Vec::new(), 0, (0, 0));
        for (span, tag) in spans {
            for (text, is_inside) in [(offset..span.start, false), (span.clone(), true)] {
                for (index, line) in self.text[text].split('\n').enumerate() {
                    at = if index == 0 { at } else { (at.0 + 1, 0) };
                    let width = line.encode_utf16().count() as u32;
                    pieces.extend((is_inside && width > 0).then_some((at, width, tag)));
                    at.1 += width;
                }
            }
            offset = span.end;
        }
        pieces
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "ε 𝜀 x\n\nab";

    #[test]
    fn columns_count_utf16_units() {
        let lines = Lines::new(TEXT);
        for offset in TEXT.char_indices().map(|(at, _)| at).chain([TEXT.len()]) {
            assert_eq!(lines.offset(lines.position(offset)), offset);
        }
        assert_eq!(lines.position(TEXT.find('x').unwrap()), (0, 5));
        assert_eq!([(0, 3), (0, 99), (9, 0)].map(|at| lines.offset(at)), [3, 9, TEXT.len()]);
    }

    #[test]
    fn a_span_is_cut_at_line_breaks() {
        let pieces = Lines::new(TEXT).pieces([(0..2, 'a'), (3..12, 'b')]);
        assert_eq!(pieces, [((0, 0), 1, 'a'), ((0, 2), 4, 'b'), ((2, 0), 1, 'b')]);
    }
}
