//! Every crossover and block size, each set by measurement with `make bench`.
//!
//! No crossover depends on the thread count, so results are bitwise identical on any number of threads.
//! The tests include this file, to try both sides of each crossover.
//! Tolerances are not here: each is beside the error bound that it belongs to.

/// The largest order that is reduced, and transformed back, by straight-line code.
pub const UNROLLED_UP_TO: usize = 8;

/// The largest order of a pencil or complex matrix that is solved with each column held in registers.
pub const COLUMNS_UP_TO: usize = 32;

/// Replaces [`COLUMNS_UP_TO`] for the portable kernel, whose registers hold only two numbers.
pub const PORTABLE_COLUMNS_UP_TO: usize = 12;

/// Replaces [`COLUMNS_UP_TO`] for complex data, unless a register has eight lanes. A longer column would not fit.
pub const COMPLEX_COLUMNS_UP_TO: usize = 28;

/// The work of a complex problem over that of a real one. The largest order at which `f32` data are solved in
/// `f64` is divided by this for complex data.
pub const COMPLEX_COST: usize = 4;

/// The largest order of a graded matrix that is solved by Jacobi's method.
pub const JACOBI_UP_TO: usize = 8;

/// From this order, a graded matrix is reduced from the starting vector `A x`, with `x` random, to lose fewer digits.
pub const STEEP_START_FROM: usize = 32;

/// The largest order whose QR iteration is compiled for that order alone.
pub const TINY_UP_TO: usize = 4;

/// The largest order solved by QR iteration, alone or as a leaf of divide and conquer.
pub const QR_UP_TO: usize = 24;

/// The smallest order at which divide and conquer beats root-free QR for the eigenvalues alone.
pub const DIVIDE_VALUES_FROM: usize = 640;

/// The number of eigenvectors that one task of a merge computes, in one pass over the vectors of the two halves.
pub const MERGE_BLOCK: usize = 64;

/// The smallest order at which twisted factorisations for a few eigenpairs beat computing all the pairs.
pub const TWISTED_FROM: usize = 16;

/// Twisted factorisations are always used for k of n pairs if `k <= n / TWISTED_SHARE` and `n >= TWISTED_FROM`.
/// From order [`SAMPLE_FROM`] the limit on k is halved, since divide and conquer may deflate nearly everything.
pub const TWISTED_SHARE: usize = 6;

/// From this order, if more pairs are wanted than [`TWISTED_SHARE`] allows, a principal submatrix (the sample) is
/// solved to estimate how much divide and conquer would deflate.
pub const SAMPLE_FROM: usize = 256;

/// The order of the sample that estimates deflation is `min(n / SAMPLE_SHARE, LONGEST_SAMPLE)`.
pub const SAMPLE_SHARE: usize = 8;
pub const LONGEST_SAMPLE: usize = 1000;

/// With the norm near 1, eigenvalues are clustered if their gap is below `CLUSTER_GAP` in the sample, or below
/// `TIGHT_GAP` in the whole block.
pub const CLUSTER_GAP: f64 = 1e-7;
pub const TIGHT_GAP: f64 = 1e-12;

/// A twisted factorisation costs `1 + CLUSTER_SURCHARGE` times as much for a clustered eigenvalue. The figure also
/// allows for the equal eigenvalues that divide and conquer would deflate.
pub const CLUSTER_SURCHARGE: f64 = 5.0;

/// An off-diagonal element below this fraction of the largest element localises each eigenvector on one side of it.
pub const WEAK_COUPLING: f64 = 1e-5;

/// Twisted factorisations for `f32` vectors pay only if at most this fraction of the batches have gaps too small for
/// the single pass of `twisted::separated`.
pub const MOST_UNSEPARATED: f64 = 1.0 / 3.0;

/// The cost of one row of one eigenvector by twisted factorisation, in `f64` multiply-adds of a merge's product.
pub const TWISTED_COST: usize = 500;

/// Replaces [`TWISTED_COST`] for a well-separated eigenvalue whose vector is rounded to `f32`.
pub const SEPARATED_COST: usize = 200;

/// Added to [`TWISTED_COST`] or [`SEPARATED_COST`] if the eigenvalue is found by bisection.
pub const BISECTION_COST: usize = 300;

/// Replaces [`TWISTED_COST`], bisection included, in a graded block, where more passes are needed and merges are
/// cheaper.
pub const GRADED_TWISTED_COST: usize = 2500;

/// The cost of divide and conquer per vector component when nearly everything deflates, in the unit of
/// [`TWISTED_COST`].
pub const DEFLATED_COST: usize = 160;

/// Bisection beats root-free QR for k of n eigenvalues if `k <= n / BISECTION_SHARE`.
pub const BISECTION_SHARE: usize = 4;

/// The smallest order at which bisection is used for eigenvalues alone. Below it, ten passes cost more than all of QR.
pub const BISECTION_FROM: usize = 25;

/// The largest trailing matrix that the fused reduction takes. It writes the triangle at every
/// step, which is free only in cache. This also bounds TRIDMX's private copy.
pub const FUSED_UP_TO: usize = 1200;

/// Whether the fused pass takes two tiles at a time, which gains a tenth for `f32` on AVX2, and loses for `f64`.
pub const fn pairs_tiles(lanes: usize, group: usize) -> bool {
    lanes == 8 && group == 4
}

/// The number of reflectors whose updates the blocked reduction delays and applies together.
pub const REDUCTION_BLOCK: usize = 16;

/// The number of columns of the Cholesky factor whose updates are applied together.
pub const CHOLESKY_BLOCK: usize = 32;

/// The block size, in columns, for reducing `A x = λ B x` to the standard problem for `inv(L) A inv(L)'`.
pub const CONGRUENCE_BLOCK: usize = 24;

/// The smallest order reduced in two stages, where few vectors or none are wanted.
pub const TWO_STAGE_FROM: usize = 1201;

/// Reduction in two stages beats one stage for k of n vectors if `k <= n / TWO_STAGE_SHARE`.
pub const TWO_STAGE_SHARE: usize = 6;

/// Replaces [`TWO_STAGE_FROM`] for `f64` on AVX-512, which multiplies twice as fast but reads memory no faster.
pub const TWO_STAGE_ON_AVX512_FROM: usize = 850;

/// The smallest order that gains from a second thread.
pub const THREADS_FROM: usize = 96;

/// The number of parts into which a product with the trailing matrix is split doubles at each of these orders.
pub const SPLIT_PRODUCT_FROM: [usize; 5] = [160, 320, 512, 768, 2560];

/// The most parts into which a product with the trailing matrix is split.
pub const MAX_PARTS: usize = 1 << SPLIT_PRODUCT_FROM.len();

/// In a product with the trailing matrix, the overhead of starting a column equals the work on this many rows.
pub const COLUMN_COST: usize = 64;

/// The smallest order at which threads share a pass that only reads or copies a matrix.
pub const THREADED_COPY_FROM: usize = 400;

/// The number of columns per task in a pass that reads or copies a matrix.
pub const COPY_BLOCK: usize = 64;

/// One task of the bulge chase advances this many sweeps, each by this many steps.
pub const CHASE_BLOCK: usize = 4;

/// From this order, the back-transformation keeps the strips of all threads within a quarter of the matrix's size.
pub const LARGE_FROM: usize = 2000;

/// The most threads in the pool, the caller's included.
pub const MAX_THREADS: usize = 64;

/// The bytes of workspace on the caller's stack, so that small orders never allocate.
pub const STACK_BYTES: usize = 28 << 10;

/// Replaces [`STACK_BYTES`] up to order [`TINY_UP_TO`], where touching each stack page would take a tenth of a call.
pub const TINY_STACK_BYTES: usize = 7 << 10;

/// The smallest order at which applying reflectors in groups repays their inner products.
pub const GROUP_REFLECTORS_FROM: usize = 14;

/// The fewest secular roots that are shared among threads.
pub const THREADED_MERGE_FROM: usize = 80;

/// The fused reduction finishes on a full square matrix, each of whose columns fills at most this many registers.
pub const SQUARE_REGISTERS: usize = 6;

/// The largest order of the square matrix on which the fused reduction finishes. A larger one would not stay in L1
/// cache.
pub const SQUARE_ROWS: usize = 48;

/// The most rows that one task of the blocked reduction corrects for the delayed updates. Its sums stay in L1 cache.
pub const CORRECTED_ROWS: usize = 512;

/// The number of strips that one task of the blocked reduction packs.
pub const PACKED_STRIPS: usize = 8;

/// The number of strips of rows per task in the reduction to a band.
pub const BAND_STRIPS: usize = 4;

/// The Lanczos steps that estimate the spectral density. For a uniform spectrum no Gauss weight then exceeds 1/8.
pub const LANCZOS_STEPS: usize = 16;

/// The number of registers in a batch of twisted factorisations: enough to hide the latency of the recurrence.
pub const TWISTED_REGISTERS: usize = 2;

/// This many passes of bisection space their shifts evenly, which suits most spectra. Later ones use `ordinal_cut`.
pub const EVEN_PASSES: usize = 2;

/// The recurrence for first components runs this many rows between searches of the vectors for a large component.
pub const RECURRENCE_ROWS: usize = 16;

/// Up to `n / REFINED_ALONE_SHARE` eigenpairs of a graded matrix are refined without computing the other vectors.
pub const REFINED_ALONE_SHARE: usize = 16;

/// A mildly graded matrix is solved with its rows unsorted if at most `n / UNSORTED_SHARE` of the wanted eigenvalues
/// are expected to be small. Each of those costs O(n²), and the sorted solver's check costs O(n²) for them all.
pub const UNSORTED_SHARE: usize = 4;

/// Replaces [`UNSORTED_SHARE`] for the values alone of a standard problem, since their vectors are then extra work.
pub const UNSORTED_VALUES_SHARE: usize = 16;

/// For `f32` results from a reduction in `f64`, `Q` is rounded if it multiplies at least `n / ROUNDED_SHARE` vectors.
pub const ROUNDED_SHARE: usize = 5;

/// A graded matrix is decoupled only at a gap in `log(row size)` of at least this many times the mean gap.
/// The reduction copes with any steady grading.
pub const GAP_PROMINENCE: f64 = 3.5;

/// Decouple k large rows of n only if `iterations^2 * k / n <= DECOUPLING_COST`, where the iterations solve the
/// Riccati equation. Beyond that, refinement is cheaper.
pub const DECOUPLING_COST: f64 = 2.5;

/// The number of columns of the small diagonal block that decoupling updates at once: a whole number of strips.
pub const UPDATE_BLOCK: usize = 48;

/// The number of finished vectors that one task stores in the caller's array.
pub const STORE_BLOCK: usize = 16;

/// The highest rank that the test for low rank detects. A random matrix of higher rank has rows of similar size,
/// and so does not look graded.
pub const LOW_RANK_UP_TO: usize = 32;

/// The highest rank that is looked for at this order. The search then costs a twentieth of a reduction, or so.
pub fn most_rank(order: usize) -> usize {
    (order / 2).min(6 + order / 10).min(LOW_RANK_UP_TO)
}

/// The independent sums in an inner product: enough to hide the latency of an addition.
pub const SUM_CHAINS: usize = 4;

/// The prefetch distance down each column, in a product with a symmetric matrix.
pub const PREFETCH_BYTES: usize = 384;

/// The fewest bytes per thread when threads share the zeroing of an array.
pub const ZEROED_SHARE_BYTES: usize = 256 << 10;

/// The most bytes of workspace that the process keeps between calls.
pub const KEPT_BYTES: usize = 32 << 20;

/// The smallest order that looks for a kept block. A smaller call seldom leaves the stack, and would notice the atomics.
pub const KEPT_FROM: usize = 20;

/// The smallest heap block that the workspace allocates. Small arrays share one.
pub const LEAST_BLOCK_BYTES: usize = 64 << 10;

/// The number of times that a waiting thread polls before it yields its core.
pub const POLLS_PER_YIELD: usize = 256;

/// The number of columns of a complex matrix that are transposed at once, to fill whole cache lines.
pub const TRANSPOSED_COLUMNS: usize = 8;
