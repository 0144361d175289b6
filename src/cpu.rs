//! The instruction sets that kernels are compiled for, and which of them this CPU has.
#![forbid(unsafe_code)]

/// Whether this build has the named kernel. Setting `MATHPACK_ONLY_KERNEL` at compile time omits the others, for
/// faster rebuilds.
pub const fn is_built(name: &str) -> bool {
    match option_env!("MATHPACK_ONLY_KERNEL") {
        Some(only) => only.as_bytes().eq_ignore_ascii_case(name.as_bytes()),
        None => true,
    }
}

/// An instruction set that this CPU is known to have.
#[derive(Clone, Copy, Debug)]
pub enum Kernel {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    #[cfg(target_arch = "aarch64")]
    Neon,
}

impl Kernel {
    /// The instruction sets that this CPU can run, the fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let candidates = [
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::try_new().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Self::Avx2),
            #[cfg(target_arch = "aarch64")]
            Some(Self::Neon),
            Some(Self::Scalar),
        ];
        candidates.into_iter().flatten().filter(|kernel| is_built(kernel.name()))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "aarch64")]
            Self::Neon => "neon",
        }
    }
}
