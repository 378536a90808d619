//! Why an image was refused. No message quotes text from the image.

use coreloom_bytecode::VerifyError;

use crate::{FORMAT_VERSION, MAX_IMAGE_BYTES};

/// Why bytes are not a usable image.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ImageError {
    /// They do not begin with the magic.
    #[error("this is not a coreloom image: it does not begin with the magic bytes")]
    Foreign,
    /// They end too soon.
    #[error("the image is truncated: it has {found} bytes and needs {needed}")]
    Truncated {
        /// How many there are.
        found: usize,
        /// How many the header takes, or says there are.
        needed: usize,
    },
    /// They go on past the length in the header.
    #[error("the image is damaged: it has {found} bytes and its header says {expected}")]
    Overlong {
        /// How many there are.
        found: usize,
        /// How many the header says there are.
        expected: usize,
    },
    /// They changed after they were written.
    #[error("the image is damaged: its checksum does not match")]
    Checksum,
    /// A later coreloom wrote them.
    #[error("the image has format version {0}, newer than this coreloom's version {FORMAT_VERSION}")]
    Newer(u16),
    /// The version is unknown, and the other checks fail too.
    #[error("the image is damaged, or newer than this coreloom: it claims format version {0}")]
    DamagedOrNewer(u16),
    /// They are for a machine that this coreloom does not have.
    #[error("the image is for target machine {0}, which this coreloom does not have")]
    UnknownTarget(u16),
    /// There are more than [`MAX_IMAGE_BYTES`].
    #[error("an image may hold at most {} MiB", MAX_IMAGE_BYTES >> 20)]
    TooLarge,
    /// The checksum matches, but no coreloom wrote them.
    #[error("the image is malformed: {0}")]
    Malformed(&'static str),
    /// The verifier refused the code.
    #[error("the image holds {0}")]
    Invalid(#[from] VerifyError),
}
