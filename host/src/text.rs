//! Bytes to text, however an editor saved them.

/// Decodes UTF-8, UTF-16 or UTF-32, and ends every line with `\n`. What is not valid becomes U+FFFD,
/// which a comment may hold and nothing else.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => String::from_utf8_lossy(rest).into_owned(),
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        // Without a mark, the zero byte of an ASCII character gives UTF-16 away.
        [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    with_plain_line_ends(text)
}

/// Ends every line with `\n`, as the compiler expects.
pub fn with_plain_line_ends(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// Whether a person could have typed these bytes.
pub(crate) fn is_text(bytes: &[u8]) -> bool {
    !decode(bytes).contains(|c: char| c.is_control() && !c.is_whitespace())
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let decoded = |quad: &[u8]| char::from_u32(unit(quad.try_into().ok()?));
    bytes.chunks(4).map(|quad| decoded(quad).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, odd_byte) = bytes.as_chunks();
    let chars = char::decode_utf16(pairs.iter().copied().map(unit));
    let chars = chars.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER));
    chars.chain(odd_byte.iter().map(|_| char::REPLACEMENT_CHARACTER)).collect()
}
