//! Every choice between kinds. None of this is part of the format.
//!
//! The [`Schedule`] cuts the input into portions in order, and gives each a kind: the one that was
//! declared, or the best by the kinds' estimates. The threads then take a portion each through
//! [`Trials`], where a kind may be tried against another, or decline. Equal input gives equal choices
//! on every CPU.

mod against;
mod arrays;
mod auto;
mod collisions;
mod race;
mod regions;
mod schedule;
mod structure;
mod trials;

pub(crate) use schedule::{Portion, Schedule};
pub(crate) use trials::Trials;
