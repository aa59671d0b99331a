//! Object files: building, storing, verifying and showing them.

mod builder;
mod encoding;
mod sample;
mod verify_code;
mod verify_data;
