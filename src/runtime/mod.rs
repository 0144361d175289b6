//! What a call needs from the process: memory, threads, settings and a place to print.

mod context;
pub mod float_env;
mod line;
mod pool;
pub mod settings;
mod team;
mod threads;
pub mod tuning;
mod workspace;

pub use context::{Context, Method};
pub use float_env::Underflow;
pub use line::Line;
pub use team::Team;
pub use workspace::Workspace;
