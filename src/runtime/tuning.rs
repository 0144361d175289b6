//! Every crossover and block size, each set by measurement with `make bench`.
//!
//! They depend on the order alone, never on the thread count, which is what keeps results the
//! same bits on any number of threads. The tests read this file, to try both sides of each.
//! A tolerance is not here, but beside the error bound that it belongs to.

/// The largest order that is reduced, and transformed back, by straight-line code.
pub const UNROLLED_UP_TO: usize = 8;

/// The largest pencil or complex matrix that is solved with each column in registers.
pub const COLUMNS_UP_TO: usize = 32;

/// The same for the portable kernel, whose registers hold only two numbers.
pub const PORTABLE_COLUMNS_UP_TO: usize = 12;

/// The same for a complex one, unless a register has eight lanes. A longer column would not fit.
pub const COMPLEX_COLUMNS_UP_TO: usize = 28;

/// A complex problem is so many times the work of a real one, and is widened only up to that fraction of the order.
pub const COMPLEX_COST: usize = 4;

/// The largest graded matrix that Jacobi's method takes.
pub const JACOBI_UP_TO: usize = 8;

/// The smallest graded matrix whose reduction starts from a product with it, to lose fewer digits.
pub const STEEP_START_FROM: usize = 32;

/// The largest order whose QR iteration is compiled for that order alone.
pub const TINY_UP_TO: usize = 4;

/// The largest order solved by QR iteration, alone or as a leaf of divide and conquer.
pub const QR_UP_TO: usize = 24;

/// The smallest order at which divide and conquer beats root-free QR for the eigenvalues alone.
pub const DIVIDE_VALUES_FROM: usize = 640;

/// The eigenvectors that one task of a merge computes. They share each pass over the old ones.
pub const MERGE_BLOCK: usize = 64;

/// Twisted factorisations beat solving everything from this order,
pub const TWISTED_FROM: usize = 16;

/// for up to one pair in this many,
pub const TWISTED_SHARE: usize = 6;

/// or half as many pairs from this order, where divide and conquer may deflate nearly everything. For
/// more pairs than that, a piece of the matrix is solved to see whether it would.
pub const SAMPLE_FROM: usize = 256;

/// That piece is one row in this many, and at most so long.
pub const SAMPLE_SHARE: usize = 8;
pub const LONGEST_SAMPLE: usize = 1000;

/// Eigenvalues count as a cluster if they are this close in the piece, or this close in the whole block.
pub const CLUSTER_GAP: f64 = 1e-7;
pub const TIGHT_GAP: f64 = 1e-12;

/// A pair in a cluster takes this many times as long again to find by itself. That allows, too, for
/// the equal eigenvalues that divide and conquer would deflate.
pub const CLUSTER_SURCHARGE: f64 = 5.0;

/// An off-diagonal element under this fraction of the largest confines the vectors to its two sides.
pub const WEAK_COUPLING: f64 = 1e-5;

/// The share of batches that may be too close for the cheap pass, if twisted pairs in `f32` are to pay.
pub const MOST_UNSEPARATED: f64 = 1.0 / 3.0;

/// One row of one twisted pair costs as much as this many terms of a merge's product in `f64`.
pub const TWISTED_COST: usize = 500;

/// The same for a separated pair in `f32`,
pub const SEPARATED_COST: usize = 200;

/// and what either costs more if its eigenvalue is found by bisection.
pub const BISECTION_COST: usize = 300;

/// The whole cost of such a row in a graded block, where it takes more passes and a merge does less.
pub const GRADED_TWISTED_COST: usize = 2500;

/// In the same unit, one element of the vectors when nearly everything deflates.
pub const DEFLATED_COST: usize = 160;

/// Bisection beats root-free QR for up to one eigenvalue in this many,
pub const BISECTION_SHARE: usize = 4;

/// and from this order, below which its ten passes cost more than QR for all of them.
pub const BISECTION_FROM: usize = 25;

/// The largest trailing matrix that the fused reduction takes. It writes the triangle at every
/// step, which is free only in cache. This also bounds TRIDMX's private copy.
pub const FUSED_UP_TO: usize = 1200;

/// Whether the fused pass takes two tiles at a time, which gains a tenth for `f32` on AVX2, and loses for `f64`.
pub const fn pairs_tiles(lanes: usize, group: usize) -> bool {
    lanes == 8 && group == 4
}

/// The reflectors whose updates the blocked reduction delays and applies together.
pub const REDUCTION_BLOCK: usize = 16;

/// The columns of Cholesky's factor whose updates are applied together.
pub const CHOLESKY_BLOCK: usize = 32;

/// The same for the standard matrix of `A x = λ B x`.
pub const CONGRUENCE_BLOCK: usize = 24;

/// The smallest order reduced in two stages, where few vectors or none are wanted.
pub const TWO_STAGE_FROM: usize = 1201;

/// Two stages beat one for up to one vector in this many.
pub const TWO_STAGE_SHARE: usize = 6;

/// The smallest order reduced in two stages for `f64` on AVX-512, which multiplies twice as fast but reads memory no faster.
pub const TWO_STAGE_ON_AVX512_FROM: usize = 850;

/// The smallest order that gains from a second thread.
pub const THREADS_FROM: usize = 96;

/// A product with the trailing matrix is cut in two from the first of these orders, and again from each.
pub const SPLIT_PRODUCT_FROM: [usize; 5] = [160, 320, 512, 768, 2560];

/// The most parts that such a product is cut into.
pub const MAX_PARTS: usize = 1 << SPLIT_PRODUCT_FROM.len();

/// In such a product, starting a column costs as much as this many of its rows.
pub const COLUMN_COST: usize = 64;

/// The smallest order at which threads share a pass that only reads or copies a matrix,
pub const THREADED_COPY_FROM: usize = 400;

/// and the columns that one task takes.
pub const COPY_BLOCK: usize = 64;

/// The sweeps of a bulge chase that one task takes, and the steps that it takes each.
pub const CHASE_BLOCK: usize = 4;

/// The smallest order at which the workspace is held to a share of the matrix.
pub const LARGE_FROM: usize = 2000;

/// The most threads in the pool, the caller's included.
pub const MAX_THREADS: usize = 64;

/// The workspace that is taken from the caller's stack, so that small orders never allocate.
pub const STACK_BYTES: usize = 28 << 10;

/// The same up to [`TINY_UP_TO`], where touching each page of the stack would be a tenth of a call.
pub const TINY_STACK_BYTES: usize = 7 << 10;

/// The smallest order at which applying reflectors in groups repays their inner products.
pub const GROUP_REFLECTORS_FROM: usize = 14;

/// The fewest secular roots that are shared among threads.
pub const THREADED_MERGE_FROM: usize = 80;

/// The fused reduction ends on a square whose columns fill at most so many registers,
pub const SQUARE_REGISTERS: usize = 6;

/// and which has at most so many rows. A larger one would not stay in the first cache.
pub const SQUARE_ROWS: usize = 48;

/// The most rows that one task of the blocked reduction corrects. Its sums stay in the first cache.
pub const CORRECTED_ROWS: usize = 512;

/// The strips that one such task packs.
pub const PACKED_STRIPS: usize = 8;

/// The strips of rows that one task of the first stage takes.
pub const BAND_STRIPS: usize = 4;

/// The steps that estimate the spectrum's density. In an even spectrum no node then stands for over an eighth.
pub const LANCZOS_STEPS: usize = 16;

/// The registers of a batch of twisted factorisations: enough to hide the latency of a row.
pub const TWISTED_REGISTERS: usize = 2;

/// Bisection's first passes cut evenly, which suits most spectra. The later ones cut by ordinals.
pub const EVEN_PASSES: usize = 2;

/// The rows that the recurrence for first components takes before the vectors are looked at again.
pub const RECURRENCE_ROWS: usize = 16;

/// Up to one graded pair in this many is refined with no vectors but its own.
pub const REFINED_ALONE_SHARE: usize = 16;

/// A graded matrix is decoupled at a gap of so many times the mean. The reduction takes any steady fall.
pub const GAP_PROMINENCE: f64 = 3.5;

/// The square of the steps that Riccati's equation takes, times the share of large rows, at which refinement costs as much.
pub const DECOUPLING_COST: f64 = 2.5;

/// The columns of the small part that decoupling updates at once. It is a whole number of strips.
pub const UPDATE_BLOCK: usize = 48;

/// The finished vectors that one task gives the caller.
pub const STORE_BLOCK: usize = 16;

/// The highest rank that is looked for. The rows of a random matrix of higher rank are all of one size.
pub const LOW_RANK_UP_TO: usize = 32;

/// The independent sums in an inner product: enough to hide the latency of an addition.
pub const SUM_CHAINS: usize = 4;

/// How far ahead a product with a symmetric matrix asks for each column.
pub const PREFETCH_BYTES: usize = 384;

/// The least that a thread takes of an array to be zeroed.
pub const ZEROED_SHARE_BYTES: usize = 256 << 10;

/// Small arrays share a heap block of this size.
pub const LEAST_BLOCK_BYTES: usize = 64 << 10;

/// How often a waiting thread polls before it lets another have its core.
pub const POLLS_PER_YIELD: usize = 256;

/// The columns that a complex matrix is transposed by at once, which fill whole cache lines.
pub const TRANSPOSED_COLUMNS: usize = 8;
