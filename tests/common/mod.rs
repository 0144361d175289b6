//! What the integration tests share.
#![allow(dead_code, reason = "each test program uses a part")]

pub mod abi;
pub mod alterations;
pub mod applications;
pub mod bands;
pub mod drivers;
pub mod graded;
pub mod hermitian;
#[cfg(target_os = "linux")]
pub mod judge;
pub mod kinds;
pub mod lapack;
pub mod matrices;
pub mod pencils;
pub mod ratios;
pub mod routes;
pub mod truth;
#[path = "../../src/runtime/tuning.rs"]
pub mod tuning;

use std::process::Command;

/// A number from the environment.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

/// The names of the kernels that this CPU can run.
pub fn kernels() -> Vec<&'static str> {
    #[cfg(target_arch = "x86_64")]
    let tuned = [
        ("avx2", is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")),
        ("avx512", is_x86_feature_detected!("avx512vl")),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let tuned = [("neon", cfg!(target_arch = "aarch64"))];
    let available = tuned.into_iter().filter(|kernel| kernel.1).map(|kernel| kernel.0);
    let is_built =
        |name: &&str| option_env!("MATHPACK_ONLY_KERNEL").is_none_or(|only| only == *name);
    // The portable kernel is the same code on every CPU, and is slow to emulate.
    let portable = std::env::var_os("MATHPACK_TEST_EMULATOR").is_none().then_some("scalar");
    portable.into_iter().chain(available).filter(is_built).collect()
}

/// Runs the calling test once for each kernel, with these settings. The library reads its settings
/// once, so each run is a child process.
pub fn on_every_kernel(settings: &[(&str, &str)], body: impl FnOnce()) {
    // Only TRIDMX may lose digits.
    let is_alarm = |line: &&str| {
        line.contains("ENOUGH") && !line.contains("TRIDMX") || line.contains("check: skipped")
    };
    with_errors_on_every_kernel(settings, body, |errors| {
        assert_eq!(Vec::from_iter(errors.lines().filter(is_alarm)), [""; 0]);
    });
}

/// What the largest crossovers are divided by in [`on_large_routes`].
pub const DIVISOR: usize = 8;

/// As [`on_every_kernel`], and each of the `methods` must be in the log of some call. A method may be a run of them,
/// such as `graded+jacobi`.
pub fn on_routes(methods: &[&str], settings: &[(&str, &str)], body: impl FnOnce()) {
    with_errors_on_every_kernel(&[settings, &[("MATHPACK_VERBOSE", "1")]].concat(), body, |log| {
        let used = Vec::from_iter(
            log.split(' ')
                .filter_map(|word| word.strip_prefix("method="))
                .map(|all| format!("+{all}+")),
        );
        for method in methods {
            assert!(
                used.iter().any(|all| all.contains(&format!("+{method}+"))),
                "no call used {method}"
            );
        }
    });
}

/// As [`on_routes`], with the largest crossovers lowered so that small orders reach the routes beyond them.
pub fn on_large_routes(methods: &[&str], body: impl FnOnce()) {
    on_routes(methods, &[("MATHPACK_TEST_DIVISOR", &DIVISOR.to_string())], body)
}

/// As [`on_every_kernel`], with a test of what each run wrote on standard error.
pub fn with_errors_on_every_kernel(
    settings: &[(&str, &str)],
    body: impl FnOnce(),
    judge_errors: impl Fn(&str),
) {
    const IN_CHILD: &str = "MATHPACK_TEST_CHILD";
    if std::env::var_os(IN_CHILD).is_some() {
        return body();
    }
    let thread = std::thread::current();
    let test = thread.name().expect("the harness names a test's thread");
    for kernel in kernels() {
        // An emulator may not follow a program into its children.
        let emulator = std::env::var_os("MATHPACK_TEST_EMULATOR");
        let mut words = emulator.into_iter().chain([std::env::current_exe().unwrap().into()]);
        let output = Command::new(words.next().unwrap())
            .args(words)
            .args([test, "--exact", "--nocapture", "--include-ignored"])
            .envs([(IN_CHILD, "1"), ("MATHPACK_KERNEL", kernel)])
            .envs(settings.iter().copied())
            .output()
            .unwrap();
        let [out, errors] =
            [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
        assert!(output.status.success() && out.contains("1 passed"), "{kernel}:\n{out}\n{errors}");
        assert!(!errors.contains("MATHPACK_"), "a setting was not understood: {errors}");
        judge_errors(&errors);
        for note in out.lines().filter_map(|line| line.split_once("note: ")) {
            println!("{test}, {kernel}: {}", note.1);
        }
    }
}
