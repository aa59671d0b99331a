mod errors;
mod huge;
mod listings;
mod machine;
mod random;
mod reference;
mod terms;

use bumpalo::Bump;
use flora_format::Clause;
use flora_format::object::Verified;
use flora_format::text::{Reader, Syntax};

use super::generate;
use crate::{Diagnostic, Diagnostics, Options};

fn read<'a>(text: &'a str, arena: &'a Bump) -> Vec<Clause<'a>> {
    let (mut reader, syntax) = (Reader::new(text, arena), Syntax::default());
    std::iter::from_fn(|| reader.clause(&syntax)).map(Result::unwrap).collect()
}

/// The verified object for `text`, or what is wrong with the text.
fn compile(text: &str, factor: bool) -> Result<Verified, Vec<Diagnostic>> {
    let (arena, mut diagnostics) = (Bump::new(), Diagnostics::default());
    let options = Options { factor, ..Options::default() };
    let object = generate(&arena, read(text, &arena).into(), text, options, &mut diagnostics);
    if diagnostics.has_errors() {
        return Err(diagnostics.into_sorted());
    }
    Ok(object.verify().unwrap_or_else(|error| panic!("{error}\n{text:.4000}")))
}
