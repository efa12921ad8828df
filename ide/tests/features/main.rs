//! Each feature on a few lines of source, in which `$0` marks the cursor.

mod completion;
mod families;
mod fixture;
mod hints;
mod hover;
mod layout;
mod navigation;
mod rename;
mod rules;
mod signature;
mod systems;
mod timeouts;
mod tokens;
