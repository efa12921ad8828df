//! Runs: the verifier, what is left of a protocol, and the theorems that tie them to the checker.

mod accepted;
mod logs;
mod peers;
mod possible;
mod reduction;
mod released;
mod remainders;
mod replay;
mod systems;
mod theorems;
mod upgrades;
