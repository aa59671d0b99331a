//! What the fuzz targets share.

#[cfg(feature = "engine")]
pub mod alter;
#[cfg(feature = "engine")]
pub mod engine;
#[cfg(feature = "engine")]
pub mod goals;
pub mod source;
