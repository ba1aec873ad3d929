//! The commands that a core takes, as words on a stream.
