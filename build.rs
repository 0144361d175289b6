//! Compiles the C sources, which hold the few things that Rust cannot express.

fn main() {
    let mut sources = vec!["src/runtime/float_env.c"];
    if std::env::var_os("CARGO_CFG_UNIX").is_some() {
        sources.push("src/runtime/process.c");
    }
    sources.iter().for_each(|source| println!("cargo::rerun-if-changed={source}"));
    cc::Build::new().files(sources).compile("mathpack_runtime");
}
