//! Which cells are numbers, when a file may mark its fractions with a point or with a comma.

use flora_format::Term;

use super::Decimal;

/// What a cell is, as far as it alone tells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Text,
    Integer,
    /// A number with this mark, and text with the other.
    Only(Decimal),
    /// Such as `1.250`: the mark in it may also set off thousands.
    Either(Decimal),
}

/// These too may set off thousands. A plain space is as common in a telephone number.
const SPACES: [char; 2] = ['\u{a0}', '\u{202f}'];

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Without a leading zero, which a number would lose.
fn is_whole(text: &str) -> bool {
    is_digits(text) && (text == "0" || !text.starts_with('0'))
}

/// Four groups with no fraction may be an address or a version.
fn is_grouped(text: &str, mark: char) -> bool {
    let Some((first, rest)) = text.split_once(mark) else { return false };
    let are_thousands = rest.split(mark).all(|group| group.len() == 3 && is_digits(group));
    is_whole(first)
        && first != "0"
        && first.len() <= 3
        && are_thousands
        && (mark != '.' || rest.len() < 11)
}

impl Decimal {
    /// Its mark, and the one for thousands.
    fn marks(self) -> [char; 2] {
        if self == Decimal::Point { ['.', ','] } else { [',', '.'] }
    }

    fn spells(self, cell: &str) -> bool {
        let ([point, thousands], cell) = (self.marks(), cell.strip_prefix('-').unwrap_or(cell));
        let (mantissa, exponent) =
            cell.split_once(['e', 'E']).map_or((cell, None), |it| (it.0, Some(it.1)));
        let (whole, fraction) =
            mantissa.split_once(point).map_or((mantissa, None), |it| (it.0, Some(it.1)));
        // `12E3` is more often a code than a number.
        let is_exponent = |text: &str| match text.strip_prefix(['+', '-']) {
            Some(digits) => is_digits(digits),
            None => is_digits(text) && fraction.is_some(),
        };
        (is_whole(whole)
            || [thousands, SPACES[0], SPACES[1]].iter().any(|&it| is_grouped(whole, it))
            || whole.is_empty() && fraction.is_some())
            && fraction.is_none_or(is_digits)
            && exponent.is_none_or(is_exponent)
    }
}

#[inline]
pub(super) fn shape(cell: &str) -> Shape {
    if !matches!(cell.as_bytes(), [b'0'..=b'9' | b'-' | b'.' | b',', ..]) {
        return Shape::Text;
    }
    if is_whole(cell.strip_prefix('-').unwrap_or(cell)) {
        return Shape::Integer;
    }
    fraction_shape(cell)
}

fn fraction_shape(cell: &str) -> Shape {
    match (Decimal::Point.spells(cell), Decimal::Comma.spells(cell)) {
        (false, false) => Shape::Text,
        (true, false) => Shape::Only(Decimal::Point),
        (false, true) => Shape::Only(Decimal::Comma),
        _ if cell.contains('.') => Shape::Either(Decimal::Point),
        _ if cell.contains(',') => Shape::Either(Decimal::Comma),
        // It has no mark, so it is no more a clue than an integer is.
        _ => Shape::Integer,
    }
}

/// A number in the syntax of Rust or JSON, unless no float is that large.
pub(super) fn number(text: &str) -> Option<Term<'_>> {
    if is_digits(text.strip_prefix('-').unwrap_or(text)) {
        return Some(text.parse().map_or(Term::Big(text), Term::Int));
    }
    text.parse().ok().filter(|value: &f64| value.is_finite()).map(Term::Float)
}

#[inline]
pub(super) fn value(cell: &str, decimal: Decimal) -> Term<'_> {
    match cell.as_bytes() {
        [b'A'..=u8::MAX, ..] => Term::atom(cell),
        [b'1'..=b'9', ..] if let Ok(value) = cell.parse() => Term::Int(value),
        _ => rarer_value(cell, decimal),
    }
}

fn rarer_value(cell: &str, decimal: Decimal) -> Term<'_> {
    let number = match shape(cell) {
        Shape::Text => None,
        Shape::Only(own) if own != decimal => None,
        Shape::Integer if cell.is_ascii() => number(cell),
        _ if decimal == Decimal::Point && cell.is_ascii() && !cell.contains(',') => number(cell),
        _ => match number(
            &cell.replace([decimal.marks()[1], SPACES[0], SPACES[1]], "").replace(',', "."),
        ) {
            Some(Term::Int(value)) => Some(Term::Int(value)),
            Some(Term::Float(value)) => Some(Term::Float(value)),
            _ => None,
        },
    };
    number.unwrap_or(Term::atom(cell))
}

/// A cell, and its line.
pub(super) type Sample = (String, u32);

/// What a column's cells say about its decimal mark. Each array has the point first.
#[derive(Clone, Default)]
pub(super) struct Clues {
    pub has_text: bool,
    pub has_number: bool,
    only: [Option<Sample>; 2],
    either: [Option<Sample>; 2],
}

impl Clues {
    pub fn note(&mut self, cell: &str, line: u32) {
        let shape = shape(cell);
        self.has_text |= shape == Shape::Text && !cell.is_empty();
        self.has_number |= shape != Shape::Text;
        let first = match shape {
            Shape::Only(mark) => &mut self.only[mark as usize],
            Shape::Either(mark) => &mut self.either[mark as usize],
            Shape::Text | Shape::Integer => return,
        };
        first.get_or_insert_with(|| (cell.to_owned(), line));
    }

    /// The column's mark, or a cell that could be read in two ways.
    pub fn decimal<'a>(&'a self, columns: &[Clues], delimiter: u8) -> Result<Decimal, &'a Sample> {
        let is_used =
            |mark: usize| columns.iter().any(|it| !it.has_text && it.only[mark].is_some());
        match (&self.only, &self.either, delimiter) {
            // `"1,5"` may as well be a list of two.
            ([_, Some(_)], _, b',') if self.has_text => Ok(Decimal::Point),
            ([_, Some(cell)], _, b',') => Err(cell),
            ([Some(_), Some(cell)], ..) if !self.has_text => Err(cell),
            ([None, Some(_)], ..) => Ok(Decimal::Comma),
            ([Some(_), _], ..) | (_, [None, None], _) => Ok(Decimal::Point),
            _ if is_used(0) && !is_used(1) => Ok(Decimal::Point),
            _ if is_used(1) && !is_used(0) && delimiter != b',' => Ok(Decimal::Comma),
            (_, [Some(cell), _], b';') => Err(cell),
            (_, [None, _], b';') => Ok(Decimal::Comma),
            (_, [_, Some(cell)], _) => Err(cell),
            (_, [Some(_), None], _) => Ok(Decimal::Point),
        }
    }
}
