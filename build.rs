//! Compiles the one C source: Rust cannot express a change of floating-point environment.

fn main() {
    const SOURCE: &str = "src/runtime/float_env.c";
    println!("cargo::rerun-if-changed={SOURCE}");
    cc::Build::new().file(SOURCE).compile("mathpack_float_env");

    // Sleeping workers wait inside the library, so `dlclose` must not unmap it.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
}
