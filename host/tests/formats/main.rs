//! Reading and writing, through the library and the command.

mod bad_input;
mod convert;
mod limits;
mod points;
mod published;
mod readers;
mod results;
mod spreadsheets;
mod support;
