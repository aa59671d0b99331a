//! From byte offsets to lines and columns.

use crate::Offset;
use crate::object::Place;

/// The bytes between two stored places, and so the most that a look-up scans.
const STRIDE: usize = u64::BITS as usize;

/// An index of a text. A look-up takes constant time, in any order and on lines of any length.
pub struct Lines<'a> {
    text: &'a [u8],
    blocks: Vec<Block>,
}

/// `STRIDE` bytes of the text.
#[derive(Clone, Copy)]
struct Block {
    start: Place,
    /// A bit for each byte that ends a line.
    breaks: u64,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        let (whole, rest) = text.as_bytes().as_chunks::<STRIDE>();
        let mut last = [0; STRIDE];
        last[..rest.len()].copy_from_slice(rest);
        let mut start = Place { line: 1, column: 1 };
        let blocks = whole.iter().chain([&last]).map(|bytes| {
            let block = Block { start, breaks: breaks(bytes) };
            start = block.place_after(bytes);
            block
        });
        Lines { text: text.as_bytes(), blocks: blocks.collect() }
    }

    /// Where `offset` is. An offset beyond the text is at its end.
    pub fn place(&self, offset: Offset) -> Place {
        if offset == Offset::NONE {
            return Place::default();
        }
        let end = self.text.len().min(offset.0 as usize);
        self.blocks[end / STRIDE].place_after(&self.text[end - end % STRIDE..end])
    }

    /// The line of [`place`](Self::place), which needs no look at the text.
    #[inline]
    pub fn line(&self, offset: Offset) -> u32 {
        if offset == Offset::NONE {
            return 0;
        }
        let end = self.text.len().min(offset.0 as usize);
        let Block { start, breaks } = self.blocks[end / STRIDE];
        start.line + (breaks & ((1 << (end % STRIDE)) - 1)).count_ones()
    }
}

impl Block {
    /// The place that follows `bytes`, which start the block.
    #[inline(always)]
    fn place_after(self, bytes: &[u8]) -> Place {
        let breaks = self.breaks & u64::MAX.unbounded_shr((STRIDE - bytes.len()) as u32);
        let last_line = &bytes[STRIDE - breaks.leading_zeros() as usize..];
        let characters = match bytes.is_ascii() {
            true => last_line.len(),
            false => last_line.iter().filter(|&&byte| byte & 0xC0 != 0x80).count(),
        };
        let column = if breaks == 0 { self.start.column } else { 1 };
        Place { line: self.start.line + breaks.count_ones(), column: column + characters as u32 }
    }
}

#[inline(always)]
fn breaks(bytes: &[u8; STRIDE]) -> u64 {
    // The product has the lowest bits of eight bytes side by side in its highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let flags = bytes.map(|byte| u8::from(byte == b'\n'));
    let eights = flags.as_chunks().0.iter().map(|&eight| u64::from_le_bytes(eight));
    eights.rfold(0, |bits, eight| bits << 8 | eight.wrapping_mul(GATHER) >> 56)
}
