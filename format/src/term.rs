//! Prolog terms as trees in an arena.

use bumpalo::Bump;

/// The name of a list cell.
pub const LIST: &str = ".";
/// The empty list.
pub const NIL: &str = "[]";

/// Where a term starts in its source text, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Offset(pub u32);

impl Offset {
    /// The offset of a term that no text stands for.
    pub const NONE: Offset = Offset(u32::MAX);

    /// This offset if it is known, else `other`.
    pub fn or(self, other: Offset) -> Offset {
        if self == Offset::NONE { other } else { self }
    }
}

/// A term. Names borrow from the source text or from the arena, so reading copies little.
#[derive(Clone, Copy, Debug)]
pub enum Term<'a> {
    /// A variable, numbered within its clause.
    Var(u32),
    Atom(&'a str, Offset),
    Int(i64),
    /// An integer outside `i64`, in decimal, with its sign.
    Big(&'a str),
    Float(f64),
    Compound(&'a Compound<'a>),
}

/// A name applied to at least one argument.
#[derive(Debug)]
pub struct Compound<'a> {
    pub name: &'a str,
    pub args: &'a [Term<'a>],
    pub offset: Offset,
}

/// A term that ends in a full stop, with the names of its variables.
#[derive(Clone, Copy, Debug)]
pub struct Clause<'a> {
    pub term: Term<'a>,
    /// One name for each [`Term::Var`] number. Anonymous and generated variables are named `_`.
    pub variables: &'a [&'a str],
    pub offset: Offset,
}

impl<'a> Term<'a> {
    pub const NIL: Term<'static> = Term::atom(NIL);

    pub const fn atom(name: &'a str) -> Self {
        Term::Atom(name, Offset::NONE)
    }

    /// `name(args…)`, or the atom when there are no arguments.
    pub fn apply(arena: &'a Bump, name: &'a str, args: &[Term<'a>], offset: Offset) -> Self {
        if args.is_empty() {
            return Term::Atom(name, offset);
        }
        Term::Compound(arena.alloc(Compound { name, args: arena.alloc_slice_copy(args), offset }))
    }

    /// `[items… | tail]`.
    pub fn list(arena: &'a Bump, items: &[Term<'a>], tail: Term<'a>) -> Self {
        items
            .iter()
            .rfold(tail, |rest, &item| Term::apply(arena, LIST, &[item, rest], Offset::NONE))
    }

    /// The name and arguments of an atom or a compound, ready for a slice pattern.
    pub fn view(self) -> Option<(&'a str, &'a [Term<'a>])> {
        match self {
            Term::Atom(name, _) => Some((name, &[])),
            Term::Compound(compound) => Some((compound.name, compound.args)),
            _ => None,
        }
    }

    pub fn args(self) -> &'a [Term<'a>] {
        self.view().map_or(&[], |(_, args)| args)
    }

    pub fn offset(self) -> Offset {
        match self {
            Term::Atom(_, offset) => offset,
            Term::Compound(compound) => compound.offset,
            _ => Offset::NONE,
        }
    }

    /// The items at the front of a list, and what follows them: `[]` if it is proper.
    pub fn list_items(self) -> (Vec<Term<'a>>, Term<'a>) {
        let (mut items, mut rest) = (Vec::new(), self);
        while let Some((LIST, &[item, tail])) = rest.view() {
            items.push(item);
            rest = tail;
        }
        (items, rest)
    }

    /// This term and all inside it, parents first and left to right, without native recursion.
    pub fn subterms(self) -> impl Iterator<Item = Term<'a>> {
        let mut first = Some(self);
        let mut siblings: &'a [Term<'a>] = &[];
        let mut postponed = Vec::new();
        std::iter::from_fn(move || {
            let term = first.take().or_else(|| {
                if siblings.is_empty() {
                    siblings = postponed.pop()?;
                }
                siblings.split_off_first().copied()
            })?;
            if let Term::Compound(compound) = term {
                if !siblings.is_empty() {
                    postponed.push(siblings);
                }
                siblings = compound.args;
            }
            Some(term)
        })
    }

    /// Every occurrence of a variable, left to right.
    pub fn variables(self) -> impl Iterator<Item = u32> {
        self.subterms().filter_map(|term| match term {
            Term::Var(number) => Some(number),
            _ => None,
        })
    }

    /// A copy that borrows only from `arena`, with what `variable` gives in place of each variable.
    pub fn copied_into<'b>(
        self,
        arena: &'b Bump,
        variable: &mut impl FnMut(u32) -> Term<'b>,
    ) -> Term<'b> {
        // Each compound that is being copied, and where its arguments start in `done`.
        let (mut done, mut open) = (Vec::new(), Vec::<(&Compound<'_>, usize)>::new());
        for term in self.subterms() {
            match term {
                Term::Compound(compound) => open.push((compound, done.len())),
                Term::Var(number) => done.push(variable(number)),
                Term::Atom(name, offset) => done.push(Term::Atom(arena.alloc_str(name), offset)),
                Term::Big(digits) => done.push(Term::Big(arena.alloc_str(digits))),
                Term::Int(value) => done.push(Term::Int(value)),
                Term::Float(value) => done.push(Term::Float(value)),
            }
            while let Some((compound, first)) =
                open.pop_if(|it| done.len() - it.1 == it.0.args.len())
            {
                let copy = Term::apply(
                    arena,
                    arena.alloc_str(compound.name),
                    &done[first..],
                    compound.offset,
                );
                done.truncate(first);
                done.push(copy);
            }
        }
        done[0]
    }

    /// The opposite of a number.
    #[inline]
    pub fn negated(self, arena: &'a Bump) -> Option<Self> {
        Some(match self {
            Term::Int(i64::MIN) => Term::Big("9223372036854775808"),
            Term::Int(value) => Term::Int(-value),
            Term::Float(value) => Term::Float(-value),
            Term::Big("9223372036854775808") => Term::Int(i64::MIN),
            Term::Big(decimal) => Term::Big(
                decimal
                    .strip_prefix('-')
                    .unwrap_or_else(|| bumpalo::format!(in arena, "-{}", decimal).into_bump_str()),
            ),
            _ => return None,
        })
    }

    pub fn is_ground(self) -> bool {
        self.variables().next().is_none()
    }

    /// Whether both are the same variable or constant, or compounds of one name and arity.
    pub fn same_symbol(self, other: Term<'_>) -> bool {
        match (self, other) {
            (Term::Var(a), Term::Var(b)) => a == b,
            (Term::Atom(a, _), Term::Atom(b, _)) | (Term::Big(a), Term::Big(b)) => a == b,
            (Term::Int(a), Term::Int(b)) => a == b,
            (Term::Float(a), Term::Float(b)) => a.to_bits() == b.to_bits(),
            (Term::Compound(a), Term::Compound(b)) => {
                a.name == b.name && a.args.len() == b.args.len()
            }
            _ => false,
        }
    }
}

/// Structural identity. Offsets do not count.
impl PartialEq for Term<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.subterms().zip(other.subterms()).all(|(a, b)| a.same_symbol(b))
    }
}

impl Eq for Term<'_> {}
