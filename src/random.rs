//! Knuth's linear congruential generator, which gives the same numbers in every run.
#![forbid(unsafe_code)]

#[derive(Default)]
pub struct Random(u64);

impl Random {
    /// Uniform from -1 to 1.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        self.0 as i64 as f64 * (1.0 / i64::MAX as f64)
    }
}
