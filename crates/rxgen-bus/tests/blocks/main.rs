//! Each block against what it promises.

mod endpoint;
mod mailbox;
mod slaves;
mod with_tools;
