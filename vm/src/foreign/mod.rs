//! Predicates that the embedding program defines, and the values that pass between the two.

pub mod c;
mod calls;
mod value;

pub(crate) use calls::Foreigns;
pub use value::{MAX_DEPTH, Value};

/// A program sees it as `error(foreign_error(Message), Name/Arity)`.
pub type ForeignError = Box<dyn std::error::Error + Send + Sync>;

/// Each item is one solution's outputs. `None` says that the next is not ready yet, so that the
/// machine can heed a signal.
pub type Solutions = Box<dyn Iterator<Item = Result<Option<Vec<Value>>, ForeignError>> + Send>;

pub enum Reply {
    /// It leaves no choice point.
    AtMostOne(Option<Vec<Value>>),
    Many(Solutions),
}

pub type Function = Box<dyn FnMut(&[Value]) -> Result<Reply, ForeignError> + Send>;

/// A predicate whose arguments are its inputs, which must be bound, and then its outputs.
pub struct Foreign {
    pub name: String,
    pub inputs: usize,
    pub outputs: usize,
    /// Is given all the arguments, and gives values to unify the outputs with.
    pub function: Function,
}
