//! The classes of characters, on which the reader and the writer must agree.

/// Each escape's letter, and the control character that it stands for.
pub const CONTROL_ESCAPES: [(char, char); 7] = [
    ('a', '\x07'),
    ('b', '\x08'),
    ('t', '\t'),
    ('n', '\n'),
    ('v', '\x0b'),
    ('f', '\x0c'),
    ('r', '\r'),
];

pub fn starts_variable(c: char) -> bool {
    c == '_' || c.is_uppercase() && unicode_ident::is_xid_start(c)
}

/// Whether `c` starts an atom made of letters. Scripts without capitals make atoms.
pub fn starts_word(c: char) -> bool {
    unicode_ident::is_xid_start(c) && !c.is_uppercase()
}

#[inline]
pub fn is_alphanumeric(c: char) -> bool {
    unicode_ident::is_xid_continue(c)
}

/// [`is_alphanumeric`] for ASCII, in one look-up: words are most of what is read and written.
#[inline]
pub fn is_ascii_word_byte(byte: u8) -> bool {
    static TABLE: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0_u8);
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}

#[inline]
pub fn is_symbol(c: char) -> bool {
    matches!(c, '#' | '$' | '&' | '*' | '+' | '-'..='/' | ':' | '<'..='@' | '\\' | '^' | '~')
}

pub fn is_variable(name: &str) -> bool {
    name.starts_with(starts_variable) && name.chars().all(is_alphanumeric)
}

/// Whether `name` reads as that atom without quotes.
pub fn is_bare_atom(name: &str) -> bool {
    if name.starts_with(starts_word) {
        name.bytes().all(is_ascii_word_byte) || name.chars().all(is_alphanumeric)
    } else if name.starts_with(is_symbol) {
        // The exceptions would end a clause and open a comment.
        name.chars().all(is_symbol) && name != "." && !name.starts_with("/*")
    } else {
        matches!(name, "[]" | "{}" | "!" | ";")
    }
}
