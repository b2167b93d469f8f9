//! The library and the command, as their users see them. One binary, because each would link all of Arrow.

mod common;

mod actipro;
mod chapel;
mod codepages;
mod eval;
mod grep;
mod lint;
mod powerbasic;
mod re2;
mod records;
mod regex;
mod rewrite;
mod soul_functions;
mod soul_patterns;
mod translate;
