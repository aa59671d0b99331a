//! The operator table.

use std::borrow::Cow;
use std::fmt;

use rustc_hash::FxHashMap;

use OperatorKind::{Fx, Fy, Xf, Xfx, Xfy, Yf, Yfx};

/// The priority of a whole clause, and the highest that an operator may have.
pub(super) const CLAUSE_PRIORITY: u16 = 1200;
pub(super) const COMMA_PRIORITY: u16 = 1000;
/// The highest priority of an argument or a list item.
pub(super) const ARGUMENT_PRIORITY: u16 = COMMA_PRIORITY - 1;

const STANDARD: &[(u16, OperatorKind, &[&str])] = &[
    (1200, Xfx, &[":-", "-->"]),
    (1200, Fx, &[":-", "?-"]),
    (1150, Fx, &["dynamic", "discontiguous", "initialization", "meta_predicate", "multifile"]),
    (1150, Fx, &["table", "auto_table", "index", "import", "export", "local", "mode"]),
    (1100, Xfy, &[";", "|"]),
    // Above the comma, so that they apply to every predicate of a declaration.
    (1070, Xfx, &["as", "from"]),
    (1050, Xfy, &["->", "*->"]),
    (1000, Xfy, &[","]),
    (900, Fy, &["\\+", "not", "tnot"]),
    (700, Xfx, &["=", "\\=", "==", "\\==", "@<", "@>", "@=<", "@>=", "=@=", "\\=@=", "=.."]),
    (700, Xfx, &["is", "=:=", "=\\=", "<", ">", "=<", ">="]),
    (600, Xfy, &[":"]),
    (500, Yfx, &["+", "-", "/\\", "\\/", "xor", "><"]),
    (400, Yfx, &["*", "/", "//", "rem", "mod", "div", "<<", ">>"]),
    (200, Xfx, &["**"]),
    (200, Xfy, &["^"]),
    (200, Fy, &["-", "+", "\\"]),
];

/// Where an operator `f` stands. An operand `y` may have the operator's priority, an `x` only less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OperatorKind {
    Xfx,
    Xfy,
    Yfx,
    Fx,
    Fy,
    Xf,
    Yf,
}

impl OperatorKind {
    pub fn from_name(name: &str) -> Option<Self> {
        [Xfx, Xfy, Yfx, Fx, Fy, Xf, Yf].into_iter().find(|kind| kind.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Xfx => "xfx",
            Xfy => "xfy",
            Yfx => "yfx",
            Fx => "fx",
            Fy => "fy",
            Xf => "xf",
            Yf => "yf",
        }
    }

    /// The highest priority of the operand before an operator of this kind and `priority`.
    pub(super) fn left_limit(self, priority: u16) -> u16 {
        if matches!(self, Yfx | Yf) { priority } else { priority - 1 }
    }

    /// The highest priority of the operand after an operator of this kind and `priority`.
    pub(super) fn right_limit(self, priority: u16) -> u16 {
        if matches!(self, Xfy | Fy) { priority } else { priority - 1 }
    }
}

/// Why a definition is refused. For ISO, the first is a domain error, the second a lack of
/// permission to modify, and the others a lack of permission to create.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OperatorError {
    Priority,
    Comma,
    Bar,
    Brackets,
    InfixAndPostfix,
}

impl fmt::Display for OperatorError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Priority => "an operator's priority must be from 0 to 1200",
            Self::Comma => "the operator `,` cannot be changed",
            Self::Bar => "`|` can only be an infix operator with a priority above 1000",
            Self::Brackets => "`[]` and `{}` cannot be operators",
            Self::InfixAndPostfix => "a name cannot be both an infix and a postfix operator",
        })
    }
}

impl std::error::Error for OperatorError {}

/// The priority and kind that a name has in each position.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Roles {
    pub prefix: Option<(u16, OperatorKind)>,
    pub infix: Option<(u16, OperatorKind)>,
    pub postfix: Option<(u16, OperatorKind)>,
}

impl Roles {
    pub fn any(self) -> bool {
        self.prefix.or(self.after_operand()).is_some()
    }

    /// The infix or the postfix role. No name has both.
    pub fn after_operand(self) -> Option<(u16, OperatorKind)> {
        self.infix.or(self.postfix)
    }
}

#[derive(Clone, Debug)]
pub struct Operators(FxHashMap<Cow<'static, str>, Roles>);

impl Operators {
    /// ISO's operators, and those of XSB's declarations, negation and arithmetic.
    pub fn standard() -> Self {
        let mut operators = Self::none();
        for &(priority, kind, names) in STANDARD {
            for &name in names {
                operators.set(priority, kind, name.into());
            }
        }
        operators
    }

    pub fn none() -> Self {
        Operators(FxHashMap::default())
    }

    /// As `op/3`: priority 0 takes the operator away.
    pub fn define(
        &mut self,
        priority: u16,
        kind: OperatorKind,
        name: &str,
    ) -> Result<(), OperatorError> {
        let is_infix = matches!(kind, Xfx | Xfy | Yfx);
        let rival = match kind {
            Xfx | Xfy | Yfx => self.postfix(name),
            Xf | Yf => self.infix(name),
            Fx | Fy => None,
        };
        match name {
            _ if priority > CLAUSE_PRIORITY => Err(OperatorError::Priority),
            "," => Err(OperatorError::Comma),
            "|" if !is_infix || (1..=COMMA_PRIORITY).contains(&priority) => Err(OperatorError::Bar),
            "[]" | "{}" => Err(OperatorError::Brackets),
            _ if priority > 0 && rival.is_some() => Err(OperatorError::InfixAndPostfix),
            _ => {
                self.set(priority, kind, name.to_owned().into());
                Ok(())
            }
        }
    }

    fn set(&mut self, priority: u16, kind: OperatorKind, name: Cow<'static, str>) {
        let roles = self.0.entry(name).or_default();
        let role = match kind {
            Fx | Fy => &mut roles.prefix,
            Xfx | Xfy | Yfx => &mut roles.infix,
            Xf | Yf => &mut roles.postfix,
        };
        *role = (priority > 0).then_some((priority, kind));
    }

    pub(super) fn roles(&self, name: &str) -> Roles {
        self.0.get(name).copied().unwrap_or_default()
    }

    pub(super) fn prefix(&self, name: &str) -> Option<(u16, OperatorKind)> {
        self.roles(name).prefix
    }

    pub(super) fn infix(&self, name: &str) -> Option<(u16, OperatorKind)> {
        self.roles(name).infix
    }

    fn postfix(&self, name: &str) -> Option<(u16, OperatorKind)> {
        self.roles(name).postfix
    }

    /// Every operator, as `op/3` takes it, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (u16, OperatorKind, &str)> {
        self.0.iter().flat_map(|(name, roles)| {
            let roles = [roles.prefix, roles.infix, roles.postfix];
            roles.into_iter().flatten().map(|(priority, kind)| (priority, kind, name.as_ref()))
        })
    }
}
