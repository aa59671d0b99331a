//! A number while it is being computed with.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Int(i64),
    /// Always outside `i64`.
    Big(BigInt),
    /// Always finite.
    Float(f64),
}

impl From<BigInt> for Number {
    fn from(value: BigInt) -> Number {
        value.to_i64().map_or(Number::Big(value), Number::Int)
    }
}

impl Number {
    /// The nearest double, which may be infinite.
    pub fn to_float(&self) -> f64 {
        match self {
            Number::Int(value) => *value as f64,
            Number::Big(value) => value.to_f64().unwrap_or(f64::INFINITY),
            Number::Float(value) => *value,
        }
    }

    /// The value, if it is an integer.
    pub fn to_big(&self) -> Option<BigInt> {
        match self {
            Number::Int(value) => Some((*value).into()),
            Number::Big(value) => Some(value.clone()),
            Number::Float(_) => None,
        }
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Number::Float(_))
    }

    /// Compares exactly, also an integer with a float.
    pub fn compare(&self, other: &Number) -> Ordering {
        match (self, other) {
            (Number::Int(a), Number::Int(b)) => a.cmp(b),
            (Number::Float(a), Number::Float(b)) => a.partial_cmp(b).unwrap_or(Ordering::Equal),
            (Number::Float(_), _) => other.compare(self).reverse(),
            (_, Number::Float(float)) => match self.to_float().partial_cmp(float) {
                // Rounding made them equal, so the float is whole.
                Some(Ordering::Equal) | None => match BigInt::from_f64(*float) {
                    Some(whole) => self.compare(&whole.into()),
                    None => 0f64.total_cmp(float),
                },
                Some(order) => order,
            },
            _ => self.to_big().cmp(&other.to_big()),
        }
    }

    /// By value; of two equal numbers the float comes first, and `-0.0` before `0.0`.
    pub fn standard_order(&self, other: &Number) -> Ordering {
        self.compare(other).then_with(|| match (self, other) {
            (Number::Float(a), Number::Float(b)) => a.total_cmp(b),
            _ => other.is_float().cmp(&self.is_float()),
        })
    }
}
