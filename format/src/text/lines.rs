//! From byte offsets to lines and columns.

use crate::Offset;
use crate::object::Place;

/// The bytes between two stored places, and so the most that a look-up scans.
const STRIDE: usize = 64;

/// An index of a text. A look-up takes constant time, in any order and on lines of any length.
pub struct Lines<'a> {
    text: &'a [u8],
    /// The place of every `STRIDE`th byte.
    places: Vec<Place>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut place = Place { line: 1, column: 1 };
        let mut places = Vec::with_capacity(text.len() / STRIDE + 1);
        places.push(place);
        for chunk in text.as_bytes().chunks_exact(STRIDE) {
            place = advance(place, chunk);
            places.push(place);
        }
        Lines { text: text.as_bytes(), places }
    }

    /// Where `offset` is. An offset beyond the text is at its end.
    pub fn place(&self, offset: Offset) -> Place {
        if offset == Offset::NONE {
            return Place::default();
        }
        let end = self.text.len().min(offset.0 as usize);
        advance(self.places[end / STRIDE], &self.text[end - end % STRIDE..end])
    }
}

/// The place that follows `bytes`, if they start at `place`.
fn advance(place: Place, bytes: &[u8]) -> Place {
    let characters = |bytes: &[u8]| bytes.iter().filter(|&&b| b & 0xC0 != 0x80).count() as u32;
    match bytes.iter().rposition(|&b| b == b'\n') {
        Some(last) => Place {
            line: place.line + bytes.iter().filter(|&&b| b == b'\n').count() as u32,
            column: 1 + characters(&bytes[last + 1..]),
        },
        None => Place { column: place.column + characters(bytes), ..place },
    }
}
