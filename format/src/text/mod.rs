//! Prolog text: operators, the reader and the writer.
