//! Files as people save them. This is the one place where bytes become text.

/// Text, and where in it a stand-in took the place of bytes that made no sense.
#[derive(Debug)]
pub struct Decoded {
    pub text: String,
    pub faults: Vec<EncodingFault>,
}

#[derive(Debug, Clone, Copy)]
pub struct EncodingFault {
    pub offset: usize,
    kind: FaultKind,
}

#[derive(Debug, Clone, Copy)]
enum FaultKind {
    Byte(u8),
    Surrogate,
    OddLength,
    Whole(&'static str),
}

impl EncodingFault {
    pub fn message(&self) -> String {
        let cause = match self.kind {
            FaultKind::Byte(byte) => format!("the byte 0x{byte:02X} is not UTF-8 (is this Latin-1 or Windows-1252?)"),
            FaultKind::Surrogate => "this is not valid UTF-16: half of a surrogate pair is missing".to_owned(),
            FaultKind::OddLength => "this is not valid UTF-16: the last character is cut short".to_owned(),
            FaultKind::Whole(encoding) => format!("this looks like {encoding}, which is not supported"),
        };
        format!("{cause}; save the file as UTF-8")
    }
}

/// Reads UTF-8, or UTF-16 with a byte order mark. The mark is dropped.
pub fn decode(bytes: Vec<u8>) -> Decoded {
    let whole = |encoding| Decoded {
        text: String::new(),
        faults: vec![EncodingFault { offset: 0, kind: FaultKind::Whole(encoding) }],
    };
    match &bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => whole("UTF-32"),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] => utf8(rest),
        _ if is_unmarked_utf16(&bytes) => whole("UTF-16 without a byte order mark"),
        _ => String::from_utf8(bytes)
            .map_or_else(|error| utf8(error.as_bytes()), |text| Decoded { text, faults: Vec::new() }),
    }
}

/// Text that starts in ASCII has every other byte zero in UTF-16.
fn is_unmarked_utf16(bytes: &[u8]) -> bool {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let all = |zero: usize| pairs.iter().take(8).all(|pair| pair[zero] == 0 && pair[1 - zero] != 0);
    odd.is_empty() && pairs.len() >= 3 && (all(0) || all(1))
}

impl Decoded {
    fn fault(&mut self, kind: FaultKind) {
        self.faults.push(EncodingFault { offset: self.text.len(), kind });
        self.text.push(char::REPLACEMENT_CHARACTER);
    }
}

fn utf8(bytes: &[u8]) -> Decoded {
    let mut decoded = Decoded {
        text: String::with_capacity(bytes.len()),
        faults: Vec::new(),
    };
    for chunk in bytes.utf8_chunks() {
        decoded.text.push_str(chunk.valid());
        if let Some(&byte) = chunk.invalid().first() {
            decoded.fault(FaultKind::Byte(byte));
        }
    }
    decoded
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded {
    let mut decoded = Decoded {
        text: String::with_capacity(bytes.len() / 2),
        faults: Vec::new(),
    };
    let (pairs, odd) = bytes.as_chunks::<2>();
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match character {
            Ok(character) => decoded.text.push(character),
            Err(_) => decoded.fault(FaultKind::Surrogate),
        }
    }
    if !odd.is_empty() {
        decoded.fault(FaultKind::OddLength);
    }
    decoded
}

/// `text` with a line feed for each carriage return that has none after it. Every offset stays as it is.
pub fn without_lone_returns(text: &str) -> String {
    text.split("\r\n")
        .map(|part| part.replace('\r', "\n"))
        .collect::<Vec<_>>()
        .join("\r\n")
}

/// Whether at least half of the line breaks in `text` are a carriage return alone. Where fewer are, those are stray.
pub fn ends_lines_in_returns(text: &str) -> bool {
    let lone_returns = || text.matches('\r').count() - text.matches("\r\n").count();
    text.contains('\r') && lone_returns() >= text.matches('\n').count().max(1)
}
