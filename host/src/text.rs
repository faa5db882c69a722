//! Bytes to text, however an editor saved them, and back.

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
    Utf32Le,
    Utf32Be,
}

/// The encoding, and the length of the byte-order mark.
fn encoding(bytes: &[u8]) -> (Encoding, usize) {
    match bytes {
        [0xef, 0xbb, 0xbf, ..] => (Encoding::Utf8, 3),
        [0xff, 0xfe, 0, 0, ..] => (Encoding::Utf32Le, 4),
        [0, 0, 0xfe, 0xff, ..] => (Encoding::Utf32Be, 4),
        [0xff, 0xfe, ..] => (Encoding::Utf16Le, 2),
        [0xfe, 0xff, ..] => (Encoding::Utf16Be, 2),
        // Without a mark, the zero byte of an ASCII character gives UTF-16 away.
        [1..=255, 0, ..] => (Encoding::Utf16Le, 0),
        [0, 1..=255, ..] => (Encoding::Utf16Be, 0),
        _ => (Encoding::Utf8, 0),
    }
}

/// Decodes UTF-8, UTF-16 or UTF-32, and ends every line with `\n`. What is not valid becomes U+FFFD,
/// which a comment may hold and nothing else.
pub(crate) fn decode(bytes: &[u8]) -> String {
    with_plain_line_ends(characters(bytes))
}

fn characters(bytes: &[u8]) -> String {
    let (encoding, mark) = encoding(bytes);
    let bytes = &bytes[mark..];
    match encoding {
        Encoding::Utf8 => String::from_utf8_lossy(bytes).into_owned(),
        Encoding::Utf16Le => utf16(bytes, u16::from_le_bytes),
        Encoding::Utf16Be => utf16(bytes, u16::from_be_bytes),
        Encoding::Utf32Le => utf32(bytes, u32::from_le_bytes),
        Encoding::Utf32Be => utf32(bytes, u32::from_be_bytes),
    }
}

/// Saves `text` as `original` was saved: with its encoding, its mark and its first line end. Each
/// U+FFFD gets back the bytes that it stood for, so a comment in Latin-1 survives.
pub(crate) fn encode_like(original: &[u8], text: &str) -> Vec<u8> {
    let is_crlf =
        characters(original).split_once('\n').is_some_and(|(line, _)| line.ends_with('\r'));
    let text = text.replace('\n', if is_crlf { "\r\n" } else { "\n" });
    let (encoding, mark) = encoding(original);
    let mut bytes = original[..mark].to_vec();
    let (units, scalars) = (text.encode_utf16(), text.chars().map(u32::from));
    match encoding {
        Encoding::Utf8 => {
            let mut replaced = original.utf8_chunks().flat_map(|chunk| {
                let written = chunk.valid().matches(char::REPLACEMENT_CHARACTER).map(str::as_bytes);
                written.chain([chunk.invalid()]).filter(|bytes| !bytes.is_empty())
            });
            for part in text.split(char::REPLACEMENT_CHARACTER) {
                bytes.extend(part.as_bytes().iter().chain(replaced.next().unwrap_or_default()));
            }
        }
        Encoding::Utf16Le => bytes.extend(units.flat_map(u16::to_le_bytes)),
        Encoding::Utf16Be => bytes.extend(units.flat_map(u16::to_be_bytes)),
        Encoding::Utf32Le => bytes.extend(scalars.flat_map(u32::to_le_bytes)),
        Encoding::Utf32Be => bytes.extend(scalars.flat_map(u32::to_be_bytes)),
    }
    bytes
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
