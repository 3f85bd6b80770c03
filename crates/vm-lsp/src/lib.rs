//! What an editor asks about a program, as plain functions from a snapshot to plain data.
