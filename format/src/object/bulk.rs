//! How the two arrays that make up most of a large object are stored, so that they load quickly.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serializer};

/// Words as four bytes each, the lowest first.
pub(super) mod words {
    use super::*;
    use crate::object::Word;

    pub fn serialize<S: Serializer>(words: &[Word], serializer: S) -> Result<S::Ok, S::Error> {
        let bytes: Vec<_> = words.iter().map(|word| word.bits().to_le_bytes()).collect();
        serializer.serialize_bytes(bytes.as_flattened())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Word>, D::Error> {
        match <&[u8]>::deserialize(deserializer)?.as_chunks() {
            (words, []) => Ok(words.iter().map(|&it| Word(u32::from_le_bytes(it))).collect()),
            _ => Err(Error::custom("a word is cut short")),
        }
    }
}

/// Ascending numbers as the steps between them, which mostly take one byte.
pub(super) mod ascending {
    use super::*;

    pub fn serialize<S: Serializer>(numbers: &[u32], serializer: S) -> Result<S::Ok, S::Error> {
        let mut previous = 0;
        let step = |&number: &u32| number.wrapping_sub(std::mem::replace(&mut previous, number));
        serializer.collect_seq(numbers.iter().map(step))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u32>, D::Error> {
        let (mut numbers, mut sum) = (Vec::<u32>::deserialize(deserializer)?, 0_u32);
        for number in &mut numbers {
            sum = sum.wrapping_add(*number);
            *number = sum;
        }
        Ok(numbers)
    }
}
