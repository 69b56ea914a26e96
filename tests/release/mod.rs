//! What users of the release, commit 1dd067d, rely on. Every later rxgen must pass these unchanged.
//!
//! It may add commands, options, settings, JSON fields and output ports, add input ports under a new
//! setting, need fewer clocks, and receive better. The tests use only the `rxgen` command and the
//! documented items of `rxgen-hdl` and `rxgen-dsp`, and need no outside tool. `make_fixtures.py` made
//! `fixtures/` with the release.

mod commands;
mod designs;
mod extcap;
mod fixtures;
mod library;
mod pace;
mod promises;
mod serial;
mod stored_files;
