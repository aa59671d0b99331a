//! An object as bytes. The header's numbers are little-endian.
//!
//! | Bytes | Content                             |
//! |-------|-------------------------------------|
//! | 8     | the magic number                    |
//! | 4     | the format's version                |
//! | 8     | the payload's length                |
//! | 4     | the payload's CRC-32                |
//! | rest  | the [`Object`], in postcard format  |

use super::{Object, ObjectError, Verified};

/// As in PNG, the bytes around the name change if the file is ever handled as text.
const MAGIC: &[u8; 8] = b"\x89FLO\r\n\x1a\n";

/// The version of the format that is written, and the latest that is read.
pub const VERSION: u32 = 1;

impl Object {
    pub fn encode(&self) -> Vec<u8> {
        let payload = postcard::to_stdvec(self).expect("every sequence has a known length");
        let length = (payload.len() as u64).to_le_bytes();
        let checksum = crc32fast::hash(&payload).to_le_bytes();
        [&MAGIC[..], &VERSION.to_le_bytes(), &length, &checksum, &payload].concat()
    }

    /// Reads and verifies an object. Any bytes are safe to pass.
    pub fn decode(bytes: &[u8]) -> Result<Verified, ObjectError> {
        Self::read(bytes)?.verify()
    }

    /// Only for what the program's own build has verified and embedded: verifying it again would
    /// take a quarter of a short run. Debug builds still do.
    #[doc(hidden)]
    pub fn decode_embedded(bytes: &'static [u8]) -> Result<Verified, ObjectError> {
        if cfg!(debug_assertions) { Self::decode(bytes) } else { Self::read(bytes).map(Verified) }
    }

    fn read(bytes: &[u8]) -> Result<Object, ObjectError> {
        match postcard::take_from_bytes::<Object>(payload(bytes)?) {
            Ok((object, [])) => Ok(object),
            _ => Err(ObjectError::Damaged),
        }
    }
}

/// What follows the header, if the header vouches for it.
fn payload(bytes: &[u8]) -> Result<&[u8], ObjectError> {
    let Some(mut rest) = bytes.strip_prefix(MAGIC) else {
        let cut_short = MAGIC.starts_with(bytes);
        return Err(if cut_short { ObjectError::Truncated } else { ObjectError::NotAnObject });
    };
    match u32::from_le_bytes(field(&mut rest)?) {
        0 => return Err(ObjectError::Damaged),
        VERSION => {}
        later => return Err(ObjectError::Newer(later)),
    }
    let length = u64::from_le_bytes(field(&mut rest)?);
    let checksum = u32::from_le_bytes(field(&mut rest)?);
    match (length.checked_sub(rest.len() as u64), crc32fast::hash(rest) == checksum) {
        (Some(0), true) => Ok(rest),
        (Some(1..), false) => Err(ObjectError::Truncated),
        _ => Err(ObjectError::Damaged),
    }
}

fn field<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], ObjectError> {
    let (field, rest) = bytes.split_first_chunk().ok_or(ObjectError::Truncated)?;
    *bytes = rest;
    Ok(*field)
}
