//! The library and the command, as their users see them. One binary, because each would link all of Arrow.

mod common;

mod codepages;
mod eval;
mod grep;
mod records;
mod regex;
mod soul_functions;
mod soul_patterns;
