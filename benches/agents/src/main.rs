//! `cargo run --release --manifest-path benches/agents/Cargo.toml [-- follow|burst|chase|gates|chunks|crowd]`

mod burst;
mod chase;
mod chunks;
mod crowd;
mod follow;
mod gates;
mod stage;

use bevy::prelude::Result;

fn main() -> Result {
    let only = std::env::args().nth(1);
    let is_wanted = |name: &str| only.as_deref().is_none_or(|only| only == name);
    if is_wanted("follow") {
        follow::run();
    }
    if is_wanted("burst") {
        burst::run();
    }
    if is_wanted("chase") {
        chase::run();
    }
    if is_wanted("gates") {
        gates::run();
    }
    if is_wanted("chunks") {
        chunks::run();
    }
    if is_wanted("crowd") {
        crowd::run()?;
    }
    Ok(())
}
