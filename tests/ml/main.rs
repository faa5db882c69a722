//! Standard ML, from its source to every tool.

mod basis;
mod claims;
mod coding;
#[path = "../common/mod.rs"]
mod common;
mod cost;
mod expansion;
mod generated;
mod generator;
mod guards;
mod ir;
mod poly;
mod steps;
mod tools;
mod translation;
