//! The committed header and the Fortran module keep in step with the Rust source.

use std::fs;

const HEADER: &str = "include/mathpack.h";
const EXPORTS: [&str; 5] = [
    "src/status.rs",
    "src/ffi/names.rs",
    "src/ffi/control.rs",
    "src/ffi/modern.rs",
    "src/ffi/modern_complex.rs",
];

#[test]
fn the_header_is_not_stale() {
    let config = cbindgen::Config::from_file("packaging/cbindgen.toml").unwrap();
    let builder = EXPORTS
        .iter()
        .fold(cbindgen::Builder::new().with_config(config), cbindgen::Builder::with_src);
    let mut generated = Vec::new();
    builder.generate().unwrap().write(&mut generated);
    if std::env::var_os("MATHPACK_WRITE_HEADER").is_some() {
        fs::write(HEADER, &generated).unwrap();
    }
    assert!(fs::read(HEADER).unwrap() == generated, "{HEADER} is stale: run `make header`");
}

#[test]
fn the_fortran_module_has_the_same_constants() {
    let module = fs::read_to_string("include/mathpack.f90").unwrap();
    let sources = EXPORTS.map(|path| fs::read_to_string(path).unwrap()).concat();
    let constants: Vec<_> = sources
        .lines()
        .filter_map(|line| line.strip_prefix("pub const MATHPACK_")?.split_once(": c_int"))
        .collect();
    assert!(!constants.is_empty());
    for (name, value) in constants {
        let definition = format!("_{name}{}\n", value.trim_end_matches(';'));
        assert!(module.contains(&definition), "the module lacks {definition}");
    }
}
