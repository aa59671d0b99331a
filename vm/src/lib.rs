//! Flora's abstract machine.
