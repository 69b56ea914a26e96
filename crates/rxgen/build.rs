//! Lets the tests that need real recordings be reported as ignored where there are none.

fn main() {
    println!("cargo::rerun-if-env-changed=RXGEN_RECORDINGS");
    println!("cargo::rustc-check-cfg=cfg(recordings)");
    if std::env::var_os("RXGEN_RECORDINGS").is_some_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=recordings");
    }
}
