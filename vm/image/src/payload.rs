//! The payload's encoding. No other module names bincode, so it can be replaced here.
//!
//! Payloads must be flat tables: a recursive type would let an image overflow the native stack.

use bincode::config::standard;
use bincode::error::DecodeError;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{ImageError, MAX_IMAGE_BYTES};

/// bincode charges a length eight bytes of its budget even when it is stored in one.
const COST_OF_A_BYTE: usize = 8;

const SMALL: usize = 64 << 10;
const MEDIUM: usize = 1 << 20;
const LARGE: usize = 16 << 20;

pub(crate) fn encode(value: &impl Serialize) -> Result<Vec<u8>, ImageError> {
    bincode::serde::encode_to_vec(value, standard())
        .map_err(|_| ImageError::Malformed("it cannot be encoded"))
}

/// bincode allocates whatever length a string claims, up to its budget, and
/// that budget must be a constant. So it comes in steps that follow the payload's size.
pub(crate) fn decode<T: DeserializeOwned>(payload: &[u8]) -> Result<T, ImageError> {
    let decoded = match payload.len() {
        ..SMALL => decode_within::<T, { SMALL * COST_OF_A_BYTE }>(payload),
        SMALL..MEDIUM => decode_within::<T, { MEDIUM * COST_OF_A_BYTE }>(payload),
        MEDIUM..LARGE => decode_within::<T, { LARGE * COST_OF_A_BYTE }>(payload),
        _ => decode_within::<T, { MAX_IMAGE_BYTES * COST_OF_A_BYTE }>(payload),
    };
    let problem = match decoded {
        Ok((value, used)) if used == payload.len() => return Ok(value),
        Ok(_) => "bytes are left over after its last table",
        Err(DecodeError::LimitExceeded | DecodeError::UnexpectedEnd { .. }) => {
            "a table claims to be longer than the file"
        }
        Err(DecodeError::Utf8 { .. }) => "a name or the source is not UTF-8",
        Err(_) => "a field has an impossible value",
    };
    Err(ImageError::Malformed(problem))
}

fn decode_within<T: DeserializeOwned, const BUDGET: usize>(
    payload: &[u8],
) -> Result<(T, usize), DecodeError> {
    bincode::serde::decode_from_slice(payload, standard().with_limit::<BUDGET>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_costliest_honest_payloads_fit_their_budget() {
        for count in [SMALL - 4, SMALL, MEDIUM - 6, MEDIUM] {
            let empty_tables = vec![Vec::<u32>::new(); count];
            assert_eq!(decode(&encode(&empty_tables).unwrap()), Ok(empty_tables));
        }
    }

    #[test]
    fn a_huge_length_is_refused_before_it_is_allocated() {
        for length in [1u64 << 30, 1 << 40, 1 << 62, u64::MAX] {
            let claim = encode(&length).unwrap();
            let refusal = ImageError::Malformed("a table claims to be longer than the file");
            assert_eq!(decode::<String>(&claim), Err(refusal.clone()));
            assert_eq!(decode::<Vec<String>>(&claim), Err(refusal));
        }
    }
}
