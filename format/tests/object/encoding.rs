use flora_format::object::{Object, ObjectError};

use crate::sample::sample;

const VERSION_AT: usize = 8;
const CHECKSUM_AT: usize = 20;
const PAYLOAD_AT: usize = 24;

/// Decodes the sample's bytes after `edit`. Whatever is accepted must be fit to list.
fn check(edit: impl FnOnce(&mut Vec<u8>)) -> Result<(), ObjectError> {
    let mut bytes = sample().encode();
    edit(&mut bytes);
    Object::decode(&bytes).map(|object| assert!(!object.disassemble().is_empty()))
}

fn mend_checksum(bytes: &mut [u8]) {
    let checksum = crc32fast::hash(&bytes[PAYLOAD_AT..]);
    bytes[CHECKSUM_AT..PAYLOAD_AT].copy_from_slice(&checksum.to_le_bytes());
}

#[test]
fn an_object_reads_back() {
    assert_eq!(*Object::decode(&sample().encode()).unwrap(), sample());
}

#[test]
fn an_object_can_be_listed() {
    insta::assert_snapshot!(sample().disassemble());
}

#[test]
fn each_kind_of_bad_file_has_its_own_error() {
    assert_eq!(check(|bytes| *bytes = b"a:b.\n".to_vec()), Err(ObjectError::NotAnObject));
    assert_eq!(check(|bytes| bytes[VERSION_AT] = 2), Err(ObjectError::Newer(2)));
    assert_eq!(check(|bytes| bytes[VERSION_AT] = 0), Err(ObjectError::Damaged));
    assert_eq!(check(|bytes| bytes[PAYLOAD_AT] ^= 1), Err(ObjectError::Damaged));
    assert_eq!(check(|bytes| bytes.push(0)), Err(ObjectError::Damaged));
}

#[test]
fn every_truncation_is_noticed() {
    for length in 0..sample().encode().len() {
        assert_eq!(check(|bytes| bytes.truncate(length)), Err(ObjectError::Truncated));
    }
}

#[test]
fn every_flipped_bit_is_noticed() {
    for bit in 0..sample().encode().len() * 8 {
        assert!(check(|bytes| bytes[bit / 8] ^= 1 << (bit % 8)).is_err(), "bit {bit}");
    }
}

#[test]
fn damage_under_a_mended_checksum_is_refused_or_harmless() {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut harmless, mut invalid) = (0, 0);
    for _ in 0..30_000 {
        let outcome = check(|bytes| {
            for _ in 0..random.usize(1..4) {
                let at = random.usize(PAYLOAD_AT..bytes.len());
                bytes[at] ^= if random.bool() { 1 << random.u8(..8) } else { random.u8(1..) };
            }
            mend_checksum(bytes);
        });
        match outcome {
            Ok(()) => harmless += 1,
            Err(ObjectError::Invalid(_)) => invalid += 1,
            Err(error) => assert_eq!(error, ObjectError::Damaged),
        }
    }
    assert!(harmless > 500 && invalid > 500, "{harmless} harmless, {invalid} invalid");
}

#[test]
fn a_symbol_may_not_end_inside_a_character() {
    let outcome = check(|bytes| {
        let at = bytes.windows(8).position(|window| window == b"edgepath").unwrap();
        bytes[at + 3..at + 5].copy_from_slice("é".as_bytes());
        mend_checksum(bytes);
    });
    assert_eq!(outcome, Err(ObjectError::Invalid("the symbols do not divide their text".into())));
}
