//! The arithmetic functions, each with a fast form for machine integers beside the general one.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, Pow, Signed, ToPrimitive, Zero};

use super::Number::{self, Big, Float, Int};

/// Why a function has no value.
pub enum Fault {
    /// An operand is not of the named type.
    Type(&'static str, Number),
    /// One of ISO's evaluation errors.
    Evaluation(&'static str),
    /// The result would have more than [`MOST_BITS`].
    TooLarge,
}

type Value = Result<Number, Fault>;

const ZERO_DIVISOR: Fault = Fault::Evaluation("zero_divisor");
const UNDEFINED: Fault = Fault::Evaluation("undefined");

/// No integer grows past 32 MiB.
const MOST_BITS: u64 = 1 << 28;

pub struct Unary {
    pub name: &'static str,
    pub apply: fn(Number) -> Value,
}

pub struct Binary {
    pub name: &'static str,
    /// Gives `None` to leave the case to `apply`.
    pub on_ints: fn(i64, i64) -> Option<i64>,
    general: fn(Number, Number) -> Value,
}

impl Unary {
    pub fn named(name: &str) -> Option<&'static Unary> {
        UNARY.iter().find(|function| function.name == name)
    }
}

impl Binary {
    pub const ADD: &Binary = &BINARY[0];
    pub const SUBTRACT: &Binary = &BINARY[1];

    pub fn named(name: &str) -> Option<&'static Binary> {
        BINARY.iter().find(|function| function.name == name)
    }

    pub fn apply(&self, left: Number, right: Number) -> Value {
        if let (Int(a), Int(b)) = (&left, &right)
            && let Some(result) = (self.on_ints)(*a, *b)
        {
            return Ok(Int(result));
        }
        (self.general)(left, right)
    }
}

const CONSTANTS: &[(&str, f64)] =
    &[("pi", std::f64::consts::PI), ("e", std::f64::consts::E), ("epsilon", f64::EPSILON)];

pub fn constant(name: &str) -> Option<Number> {
    CONSTANTS.iter().find(|(known, _)| *known == name).map(|&(_, value)| Float(value))
}

/// The name and arity of everything that can be evaluated.
pub fn functions() -> impl Iterator<Item = (&'static str, usize)> {
    let constants = CONSTANTS.iter().map(|&(name, _)| (name, 0));
    let unary = UNARY.iter().map(|function| (function.name, 1));
    constants.chain(unary).chain(BINARY.iter().map(|function| (function.name, 2)))
}

const fn unary(name: &'static str, apply: fn(Number) -> Value) -> Unary {
    Unary { name, apply }
}

const UNARY: &[Unary] = &[
    unary("-", negate),
    unary("+", Ok),
    unary("abs", |x| if x.to_float().is_sign_negative() { negate(x) } else { Ok(x) }),
    unary("sign", |x| match x {
        Float(x) => Ok(Float(if x == 0.0 { x } else { x.signum() })),
        _ => Ok(Int(x.compare(&Int(0)) as i64)),
    }),
    unary("\\", |x| Ok((!integer(x)?).into())),
    unary("succ", |x| Ok((integer(x)? + 1u8).into())),
    unary("msb", |x| match integer(x)? {
        x if x.is_positive() => Ok(Int(x.bits() as i64 - 1)),
        _ => Err(UNDEFINED),
    }),
    unary("float", |x| real(x, |x| x)),
    unary("integer", |x| rounded(x, f64::round)),
    unary("round", |x| rounded(x, f64::round)),
    unary("truncate", |x| rounded(x, f64::trunc)),
    unary("floor", |x| rounded(x, f64::floor)),
    unary("ceiling", |x| rounded(x, f64::ceil)),
    unary("float_integer_part", |x| real(x, f64::trunc)),
    unary("float_fractional_part", |x| real(x, f64::fract)),
    unary("sqrt", |x| real(x, f64::sqrt)),
    unary("exp", |x| real(x, f64::exp)),
    unary("log", |x| real(positive(x)?, f64::ln)),
    unary("log2", |x| real(positive(x)?, f64::log2)),
    unary("log10", |x| real(positive(x)?, f64::log10)),
    unary("sin", |x| real(x, f64::sin)),
    unary("cos", |x| real(x, f64::cos)),
    unary("tan", |x| real(x, f64::tan)),
    unary("asin", |x| real(x, f64::asin)),
    unary("acos", |x| real(x, f64::acos)),
    unary("atan", |x| real(x, f64::atan)),
    unary("sinh", |x| real(x, f64::sinh)),
    unary("cosh", |x| real(x, f64::cosh)),
    unary("tanh", |x| real(x, f64::tanh)),
    unary("asinh", |x| real(x, f64::asinh)),
    unary("acosh", |x| real(x, f64::acosh)),
    unary("atanh", |x| real(x, f64::atanh)),
];

const fn binary(
    name: &'static str,
    on_ints: fn(i64, i64) -> Option<i64>,
    general: fn(Number, Number) -> Value,
) -> Binary {
    Binary { name, on_ints, general }
}

const BINARY: &[Binary] = &[
    binary("+", i64::checked_add, |a, b| mixed(a, b, |a, b| Ok(a + b), |a, b| a + b)),
    binary("-", i64::checked_sub, |a, b| mixed(a, b, |a, b| Ok(a - b), |a, b| a - b)),
    binary("*", i64::checked_mul, |a, b| mixed(a, b, multiply, |a, b| a * b)),
    binary("/", never, divide),
    binary("//", i64::checked_div, |a, b| divided(a, b, |a, b| a / b)),
    binary("rem", i64::checked_rem, |a, b| divided(a, b, |a, b| a % b)),
    binary(
        "div",
        |a, b| (b > 0).then(|| a.div_euclid(b)),
        |a, b| divided(a, b, |a, b| a.div_floor(&b)),
    ),
    binary(
        "mod",
        |a, b| (b > 0).then(|| a.rem_euclid(b)),
        |a, b| divided(a, b, |a, b| a.mod_floor(&b)),
    ),
    binary("min", |a, b| Some(a.min(b)), |a, b| Ok(if b.compare(&a).is_lt() { b } else { a })),
    binary("max", |a, b| Some(a.max(b)), |a, b| Ok(if b.compare(&a).is_gt() { b } else { a })),
    binary("gcd", never, |a, b| Ok(integer(a)?.gcd(&integer(b)?).into())),
    binary("/\\", |a, b| Some(a & b), |a, b| Ok((integer(a)? & integer(b)?).into())),
    binary("\\/", |a, b| Some(a | b), |a, b| Ok((integer(a)? | integer(b)?).into())),
    binary("xor", |a, b| Some(a ^ b), exclusive_or),
    binary("><", |a, b| Some(a ^ b), exclusive_or),
    binary("<<", shift_int_left, |a, b| shift_left(integer(a)?, integer(b)?)),
    binary(
        ">>",
        |a, b| (b >= 0).then(|| a >> b.min(63)),
        |a, b| shift_left(integer(a)?, -integer(b)?),
    ),
    binary("**", never, float_power),
    binary("^", |a, b| a.checked_pow(b.try_into().ok()?), power),
    binary("atan2", never, angle),
    binary("atan", never, angle),
    binary("log", never, |a, b| divide(real(positive(b)?, f64::ln)?, real(positive(a)?, f64::ln)?)),
    binary("copysign", never, |a, b| checked(double(&a)?.copysign(double(&b)?))),
];

fn never(_: i64, _: i64) -> Option<i64> {
    None
}

fn integer(number: Number) -> Result<BigInt, Fault> {
    match number {
        Int(value) => Ok(value.into()),
        Big(value) => Ok(value),
        Float(_) => Err(Fault::Type("integer", number)),
    }
}

fn positive(number: Number) -> Value {
    if number.to_float() > 0.0 { Ok(number) } else { Err(UNDEFINED) }
}

fn checked(result: f64) -> Value {
    match result {
        _ if result.is_nan() => Err(UNDEFINED),
        _ if result.is_infinite() => Err(Fault::Evaluation("float_overflow")),
        _ => Ok(Float(result)),
    }
}

fn double(number: &Number) -> Result<f64, Fault> {
    checked(number.to_float()).map(|number| number.to_float())
}

fn real(x: Number, function: fn(f64) -> f64) -> Value {
    checked(function(double(&x)?))
}

fn rounded(x: Number, function: fn(f64) -> f64) -> Value {
    match x {
        Float(x) => BigInt::from_f64(function(x)).map(Number::from).ok_or(UNDEFINED),
        _ => Ok(x),
    }
}

fn negate(x: Number) -> Value {
    match x {
        Float(x) => Ok(Float(-x)),
        Int(x) if x != i64::MIN => Ok(Int(-x)),
        _ => Ok((-integer(x)?).into()),
    }
}

fn mixed(
    a: Number,
    b: Number,
    on_integers: fn(BigInt, BigInt) -> Result<BigInt, Fault>,
    on_floats: fn(f64, f64) -> f64,
) -> Value {
    if a.is_float() || b.is_float() {
        return checked(on_floats(double(&a)?, double(&b)?));
    }
    on_integers(integer(a)?, integer(b)?).map(Number::from)
}

fn multiply(a: BigInt, b: BigInt) -> Result<BigInt, Fault> {
    if a.bits() + b.bits() > MOST_BITS { Err(Fault::TooLarge) } else { Ok(a * b) }
}

fn divide(a: Number, b: Number) -> Value {
    if b.to_float() == 0.0 {
        return Err(if a.is_float() && a.to_float() == 0.0 { UNDEFINED } else { ZERO_DIVISOR });
    }
    // Integers too large for a double may still have a quotient that is not.
    if let (Big(dividend), Big(divisor)) = (&a, &b) {
        let excess = dividend.bits().min(divisor.bits()).saturating_sub(128);
        return checked(
            Number::from(dividend >> excess).to_float()
                / Number::from(divisor >> excess).to_float(),
        );
    }
    checked(double(&a)? / double(&b)?)
}

fn divided(a: Number, b: Number, function: fn(BigInt, BigInt) -> BigInt) -> Value {
    match (integer(a)?, integer(b)?) {
        (_, b) if b.is_zero() => Err(ZERO_DIVISOR),
        (a, b) => Ok(function(a, b).into()),
    }
}

fn exclusive_or(a: Number, b: Number) -> Value {
    Ok((integer(a)? ^ integer(b)?).into())
}

fn shift_int_left(a: i64, b: i64) -> Option<i64> {
    (0..64).contains(&b).then(|| a << b).filter(|shifted| shifted >> b == a)
}

fn shift_left(a: BigInt, by: BigInt) -> Value {
    let distance = by.magnitude().to_u64().unwrap_or(u64::MAX);
    if by.is_negative() || a.is_zero() {
        return Ok((&a >> distance.min(a.bits())).into());
    }
    if distance.saturating_add(a.bits()) > MOST_BITS {
        return Err(Fault::TooLarge);
    }
    Ok((a << distance).into())
}

fn float_power(a: Number, b: Number) -> Value {
    match (double(&a)?, double(&b)?) {
        (0.0, exponent) if exponent < 0.0 => Err(UNDEFINED),
        (base, exponent) => checked(base.powf(exponent)),
    }
}

fn power(a: Number, b: Number) -> Value {
    if a.is_float() || b.is_float() {
        return float_power(a, b);
    }
    let exponent = integer(b)?;
    match a {
        Int(1) => Ok(a),
        Int(-1) => Ok(Int(if exponent.is_even() { 1 } else { -1 })),
        Int(0) if exponent.is_negative() => Err(ZERO_DIVISOR),
        Int(0) => Ok(Int(exponent.is_zero().into())),
        _ if exponent.is_negative() => Err(Fault::Type("float", a)),
        _ => {
            let base = integer(a)?;
            let fits = |times: &u64| times.saturating_mul(base.bits()) <= MOST_BITS;
            let times = exponent.to_u64().filter(fits).ok_or(Fault::TooLarge)?;
            Ok(Pow::pow(base, times).into())
        }
    }
}

fn angle(y: Number, x: Number) -> Value {
    match (double(&y)?, double(&x)?) {
        (0.0, 0.0) => Err(UNDEFINED),
        (y, x) => checked(y.atan2(x)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fast_forms_agree_with_the_general_ones() {
        let samples = [i64::MIN, i64::MIN + 1, -65, -7, -2, -1, 0, 1, 2, 7, 62, 63, 64, i64::MAX];
        for function in BINARY {
            for (a, b) in samples.iter().flat_map(|&a| samples.map(|b| (a, b))) {
                if let Some(fast) = (function.on_ints)(a, b) {
                    let general = (function.general)(Int(a), Int(b)).ok();
                    assert_eq!(general, Some(Int(fast)), "{a} {} {b}", function.name);
                }
            }
        }
    }
}
