//! The encodings in which files are read, and in which the formatter writes them back.

/// The characters of Windows-1252 from 0x80 to 0x9f. The rest of it is Latin-1.
const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// How the characters of a file are stored. A byte-order mark counts as one of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Utf8,
    /// Bytes that are valid UTF-8 are still read as that.
    Windows1252,
    Utf16Little,
    Utf16Big,
    Utf32Little,
    Utf32Big,
}

impl Encoding {
    /// The encoding of a file with these contents.
    pub fn of(bytes: &[u8]) -> Self {
        // Without a byte-order mark, a first character in ASCII gives UTF-16 away.
        Self(match bytes {
            [0xff, 0xfe, 0, 0, ..] => Kind::Utf32Little,
            [0, 0, 0xfe, 0xff, ..] => Kind::Utf32Big,
            [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Kind::Utf16Little,
            [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Kind::Utf16Big,
            _ if str::from_utf8(bytes).is_ok() => Kind::Utf8,
            _ => Kind::Windows1252,
        })
    }

    /// Whether nothing in the file says that it is this one, so that it may be another old encoding.
    pub(crate) fn is_guessed(self) -> bool {
        self.0 == Kind::Windows1252
    }

    /// The text of `bytes`. What is not valid becomes U+FFFD, and half a character is dropped.
    pub fn decode(self, bytes: &[u8]) -> String {
        let wide = |unit: fn([u8; 2]) -> u16| -> String {
            let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
            char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
        };
        let widest = |unit: fn([u8; 4]) -> u32| -> String {
            let decode = |&quad| char::from_u32(unit(quad)).unwrap_or(char::REPLACEMENT_CHARACTER);
            bytes.as_chunks().0.iter().map(decode).collect()
        };
        match self.0 {
            Kind::Utf32Little => widest(u32::from_le_bytes),
            Kind::Utf32Big => widest(u32::from_be_bytes),
            Kind::Utf16Little => wide(u16::from_le_bytes),
            Kind::Utf16Big => wide(u16::from_be_bytes),
            Kind::Utf8 | Kind::Windows1252 => {
                let mut text = String::with_capacity(bytes.len());
                for chunk in bytes.utf8_chunks() {
                    text.push_str(chunk.valid());
                    text.extend(chunk.invalid().iter().map(|&byte| from_windows_1252(byte)));
                }
                text
            }
        }
    }

    /// The bytes of `text`. A character that Windows-1252 lacks is written there in UTF-8.
    pub fn encode(self, text: &str) -> Vec<u8> {
        match self.0 {
            Kind::Utf8 => text.into(),
            Kind::Utf32Little => text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            Kind::Utf32Big => text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
            Kind::Utf16Little => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Kind::Utf16Big => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Kind::Windows1252 => {
                let mut bytes = Vec::with_capacity(text.len());
                for character in text.chars() {
                    match to_windows_1252(character) {
                        Some(byte) => bytes.push(byte),
                        None => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                    }
                }
                bytes
            }
        }
    }
}

fn from_windows_1252(byte: u8) -> char {
    let index = usize::from(byte).wrapping_sub(0x80);
    FROM_0X80.chars().nth(index).unwrap_or(char::from(byte))
}

fn to_windows_1252(character: char) -> Option<u8> {
    let latin = u8::try_from(character).ok().filter(|byte| !(0x80..0xa0).contains(byte));
    latin.or_else(|| (0x80..0xa0).find(|&byte| from_windows_1252(byte) == character))
}
