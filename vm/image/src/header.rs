//! The header, whose layout is the same in every format version.
//!
//! ```text
//! byte 0       8         10       12       16         20
//!      ┌───────┬─────────┬────────┬────────┬──────────┬─────────┐
//!      │ magic │ version │ target │ length │ checksum │ payload │
//!      └───────┴─────────┴────────┴────────┴──────────┴─────────┘
//! ```
//!
//! Numbers are little-endian. The length is the payload's, and the checksum is
//! the CRC-32 of every byte but its own four.

use crate::ImageError;

/// The first byte is in no text, and the last three show up a transfer that changed line ends.
const MAGIC: [u8; 8] = *b"\x89LOOM\r\n\x1A";

/// The format that this crate writes, and the newest that it reads.
pub const FORMAT_VERSION: u16 = 1;

/// The largest image: thousands of times any real program, and small enough
/// that the decoder's budget for it fits 32 bits.
pub const MAX_IMAGE_BYTES: usize = 256 << 20;

const VERSION_AT: usize = 8;
const TARGET_AT: usize = 10;
const LENGTH_AT: usize = 12;
const CHECKSUM_AT: usize = 16;
const HEADER_BYTES: usize = 20;

/// The machine that a payload is for. Numbers are never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Bytecode = 1,
    Sds940 = 2,
    S360 = 3,
}

impl Target {
    fn from_number(number: u16) -> Option<Self> {
        [Self::Bytecode, Self::Sds940, Self::S360].into_iter().find(|&target| target as u16 == number)
    }
}

/// Whether a file begins as an image does, and so is not source text.
pub fn is_image(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC)
}

pub(crate) fn wrap(target: Target, payload: &[u8]) -> Result<Vec<u8>, ImageError> {
    if payload.len() > MAX_IMAGE_BYTES - HEADER_BYTES {
        return Err(ImageError::TooLarge);
    }
    let mut image = Vec::with_capacity(HEADER_BYTES + payload.len());
    image.extend(MAGIC);
    image.extend(FORMAT_VERSION.to_le_bytes());
    image.extend((target as u16).to_le_bytes());
    image.extend((payload.len() as u32).to_le_bytes());
    image.extend(checksum(&image, payload).to_le_bytes());
    image.extend(payload);
    Ok(image)
}

pub(crate) fn unwrap(image: &[u8]) -> Result<(Target, &[u8]), ImageError> {
    if !is_image(image) && !MAGIC.starts_with(image) {
        return Err(ImageError::Foreign);
    }
    if image.len() > MAX_IMAGE_BYTES {
        return Err(ImageError::TooLarge);
    }
    let Some((header, payload)) = image.split_first_chunk() else {
        return Err(ImageError::Truncated { found: image.len(), needed: HEADER_BYTES });
    };
    let version = u16::from_le_bytes(field(header, VERSION_AT));
    match check_integrity(header, payload) {
        Ok(()) if version > FORMAT_VERSION => return Err(ImageError::Newer(version)),
        Err(_) if version > FORMAT_VERSION => return Err(ImageError::DamagedOrNewer(version)),
        Ok(()) if version == 0 => return Err(ImageError::Malformed("there is no format version 0")),
        integrity => integrity?,
    }
    let target = u16::from_le_bytes(field(header, TARGET_AT));
    Ok((Target::from_number(target).ok_or(ImageError::UnknownTarget(target))?, payload))
}

fn check_integrity(header: &[u8; HEADER_BYTES], payload: &[u8]) -> Result<(), ImageError> {
    let found = HEADER_BYTES + payload.len();
    let expected = HEADER_BYTES.saturating_add(u32::from_le_bytes(field(header, LENGTH_AT)) as usize);
    if found < expected {
        return Err(ImageError::Truncated { found, needed: expected });
    }
    if found > expected {
        return Err(ImageError::Overlong { found, expected });
    }
    if checksum(&header[..CHECKSUM_AT], payload) != u32::from_le_bytes(field(header, CHECKSUM_AT)) {
        return Err(ImageError::Checksum);
    }
    Ok(())
}

fn field<const BYTES: usize>(header: &[u8; HEADER_BYTES], start: usize) -> [u8; BYTES] {
    std::array::from_fn(|index| header[start + index])
}

fn checksum(fields: &[u8], payload: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(fields);
    hasher.update(payload);
    hasher.finalize()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn size_is_limited() {
        let mut zeros = vec![0; MAX_IMAGE_BYTES + 1];
        assert_eq!(wrap(Target::Bytecode, &zeros[HEADER_BYTES..]), Err(ImageError::TooLarge));
        zeros[..MAGIC.len()].copy_from_slice(&MAGIC);
        assert_eq!(unwrap(&zeros), Err(ImageError::TooLarge));
        assert!(matches!(unwrap(&zeros[..MAX_IMAGE_BYTES]), Err(ImageError::Overlong { .. })));
    }
}
