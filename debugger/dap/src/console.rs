//! The program's output as text, which is all that the protocol carries.

/// One stream, whose pieces may begin or end inside a character.
#[derive(Default)]
pub struct Decoder {
    unfinished: Vec<u8>,
}

impl Decoder {
    /// The text that these bytes complete. What is not UTF-8 becomes U+FFFD.
    pub fn decode(&mut self, bytes: &[u8]) -> String {
        self.unfinished.extend_from_slice(bytes);
        let tail = self.unfinished.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        let may_go_on = str::from_utf8(tail).is_err_and(|error| error.error_len().is_none());
        let end = self.unfinished.len() - if may_go_on { tail.len() } else { 0 };
        String::from_utf8_lossy(self.unfinished.drain(..end).as_slice()).into_owned()
    }

    /// What is left when no more will come.
    pub fn finish(&mut self) -> String {
        String::from_utf8_lossy(&std::mem::take(&mut self.unfinished)).into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_character_may_be_split() {
        let mut decoder = Decoder::default();
        let pieces: [&[u8]; 4] = [b"a\xE2\x86", b"\x90b", b"\xFF", b"\xE2"];
        assert_eq!(pieces.map(|piece| decoder.decode(piece)), ["a", "←b", "\u{FFFD}", ""]);
        assert_eq!(decoder.finish(), "\u{FFFD}");
    }
}
