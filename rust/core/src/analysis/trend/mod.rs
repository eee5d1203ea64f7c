//! Trends and seasons.

pub mod loess;
