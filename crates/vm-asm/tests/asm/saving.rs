//! The ways in which editors save a text.

/// Each turns a text with `\n` into bytes. A `¤` in it becomes something that is no character.
pub(crate) fn ways() -> impl Iterator<Item = impl Fn(&str) -> Vec<u8>> {
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| Vec::from_iter(text.split('¤').map(str::as_bytes)).join(&0xE9),
        |text| units(text).flat_map(u16::to_le_bytes).collect(),
        |text| units(text).flat_map(u16::to_be_bytes).collect(),
    ];
    encodings.into_iter().flat_map(|encode| {
        let forms =
            [("", "\n", ""), ("\u{FEFF}", "\r\n", ""), ("", "\r", ""), ("", "\r\n", "\x1A")];
        forms.map(|(start, line_end, end)| {
            move |text: &str| encode(&[start, &text.replace('\n', line_end), end].concat())
        })
    })
}

fn units(text: &str) -> impl Iterator<Item = u16> {
    text.encode_utf16().map(|unit| if unit == 0xA4 { 0xDC00 } else { unit })
}
