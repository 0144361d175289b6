//! The memory of one call: a bump allocator that starts on the stack or in a kept block, and spills to the heap.
//!
//! It fails with an error, never an abort.

use super::Team;
use super::heap::{Block, LINE};
use super::tuning;
use crate::error::{Fault, Result};
use crate::float::sort_positions;
use crate::scalar::Scalar;
use crate::view::MatMut;
use std::cell::Cell;
use std::mem::MaybeUninit;

/// The bytes of workspace for `count` elements, in whole cache lines. Each step states its needs in these terms.
#[inline(always)]
pub fn bytes<T>(count: usize) -> usize {
    count.saturating_mul(size_of::<T>()).saturating_add(LINE - 1) / LINE * LINE
}

/// The bytes of workspace for a matrix whose columns each start on a cache line.
#[inline(always)]
pub fn matrix_bytes<T>(rows: usize, columns: usize) -> usize {
    bytes::<T>(rows).saturating_mul(columns)
}

#[repr(align(64))]
struct StackBuffer<const BYTES: usize>(MaybeUninit<[u8; BYTES]>);

pub struct Workspace {
    free: Cell<*mut u8>,
    free_bytes: Cell<usize>,
    /// It owns the older ones.
    newest_block: Cell<Option<Block>>,
    reserved_bytes: Cell<usize>,
    /// The size of those blocks, and the most that they and the blocks of nested workspaces have come to.
    grown_bytes: Cell<usize>,
    peak_bytes: Cell<usize>,
}

impl Workspace {
    #[inline(always)]
    fn starting_in(free: *mut u8, bytes: usize) -> Self {
        Self {
            free: Cell::new(free),
            free_bytes: Cell::new(bytes),
            newest_block: Cell::new(None),
            reserved_bytes: Cell::new(0),
            grown_bytes: Cell::new(0),
            peak_bytes: Cell::new(0),
        }
    }

    /// Runs `body` with a workspace whose first `BYTES` bytes are on the stack.
    #[inline(never)]
    pub fn on_stack<const BYTES: usize>(body: &mut dyn FnMut(&Self)) {
        let mut buffer = StackBuffer::<BYTES>(MaybeUninit::uninit());
        body(&Self::starting_in(buffer.0.as_mut_ptr().cast(), BYTES))
    }

    /// Runs `body` with a workspace that starts in a kept block, or else on the stack. If that was too small, a block
    /// that would have been large enough is kept in its place.
    #[inline(never)]
    pub fn in_kept_block(body: &mut dyn FnMut(&Self)) {
        let (mut kept, mut lacking) = (Block::take_kept(), 0);
        let mut run = |workspace: &Self| {
            body(workspace);
            lacking = workspace.peak_bytes.get();
        };
        match &kept {
            Some(block) => run(&Self::starting_in(block.start(), block.bytes())),
            None => Self::on_stack::<{ tuning::STACK_BYTES }>(&mut run),
        }
        let bytes = kept.as_ref().map_or(tuning::STACK_BYTES, Block::bytes);
        if lacking > 0 && bytes < tuning::KEPT_BYTES {
            drop(kept);
            kept = Block::new(tuning::KEPT_BYTES.min(bytes + lacking));
        }
        kept.into_iter().for_each(Block::keep);
    }

    /// Runs `body` with a nested workspace that starts in the free space of this one. All that `body` allocates is
    /// released when it returns.
    pub fn scope<T>(&self, body: impl FnOnce(&Self) -> T) -> T {
        let (free, free_bytes) = (self.free.get(), self.free_bytes.take());
        let nested = Self::starting_in(free, free_bytes);
        nested.reserved_bytes.set(self.reserved_bytes.get());
        let result = body(&nested);
        self.free.set(free);
        self.free_bytes.set(free_bytes);
        self.note_peak(nested.peak_bytes.get());
        result
    }

    /// Says how many bytes will be asked for, so that one heap block can hold them all.
    #[inline]
    pub fn reserve(&self, bytes: usize) {
        if bytes > self.free_bytes.get() {
            self.reserved_bytes.set(self.reserved_bytes.get().max(bytes));
        }
    }

    /// A new array of `count` zeros.
    #[inline]
    pub fn zeros<T: Default>(&self, count: usize) -> Result<&mut [T]> {
        // A short array owns a whole cache line. Zeroing that fixed length needs no call to `memset`.
        let per_line = LINE / size_of::<T>();
        if size_of::<T>() <= 8 && (1..=per_line).contains(&count) {
            return Ok(&mut self.filled(per_line, zero)?[..count]);
        }
        self.filled(count, zero)
    }

    /// As [`Self::zeros`], for an array that may be large. The threads share the zeroing, so that first touch spreads
    /// its pages over the NUMA nodes.
    #[inline]
    pub fn shared_zeros<T: Default + Send>(&self, team: &Team, count: usize) -> Result<&mut [T]> {
        self.filled(count, |array| {
            let threads = team.threads().min(size_of_val(array) / tuning::ZEROED_SHARE_BYTES);
            if threads < 2 { zero(array) } else { zero_together(team, threads, array) }
        })
    }

    /// `fill` must initialise every element.
    #[inline]
    #[expect(clippy::mut_from_ref, reason = "each call hands out memory of its own")]
    fn filled<T>(
        &self,
        count: usize,
        fill: impl FnOnce(&mut [MaybeUninit<T>]),
    ) -> Result<&mut [T]> {
        const { assert!(align_of::<T>() <= LINE && !std::mem::needs_drop::<T>()) };
        let bytes = bytes::<T>(count);
        if bytes > self.free_bytes.get() {
            self.grow(bytes)?;
        }
        let start = self.free.get();
        self.free.set(start.wrapping_add(bytes));
        self.free_bytes.set(self.free_bytes.get() - bytes);
        // SAFETY: the bytes are aligned, lie in a block that outlives the borrow of `self`, and
        // are handed out only once. They are initialised before they are seen as `T`s.
        unsafe {
            fill(std::slice::from_raw_parts_mut(start.cast(), count));
            Ok(std::slice::from_raw_parts_mut(start.cast(), count))
        }
    }

    #[inline]
    pub fn copy<T: Default + Copy>(&self, source: &[T]) -> Result<&mut [T]> {
        let copy = self.zeros(source.len())?;
        copy.copy_from_slice(source);
        Ok(copy)
    }

    /// Moves a value here, so that a reference to it can outlive the function that made it.
    #[inline]
    pub fn place<T>(&self, value: T) -> Result<&mut T> {
        Ok(&mut self.filled(1, |slot| slot[0] = MaybeUninit::new(value))?[0])
    }

    /// A new array that counts up from 0.
    #[inline]
    pub fn indices(&self, count: usize) -> Result<&mut [u32]> {
        let indices = self.zeros(count)?;
        (0..).zip(&mut *indices).for_each(|(i, index)| *index = i);
        Ok(indices)
    }

    /// The positions of `keys` in ascending order. Equal keys keep their order.
    #[inline(never)]
    pub fn ascending(&self, keys: &[f64]) -> Result<&mut [u32]> {
        let positions = self.indices(keys.len())?;
        sort_positions(positions, keys);
        Ok(positions)
    }

    /// A new matrix of zeros, each column of which starts on a cache line.
    #[inline]
    pub fn matrix<T: Scalar>(&self, rows: usize, columns: usize) -> Result<MatMut<'_, T>> {
        self.shared_matrix(&Team::solo(), rows, columns)
    }

    /// As [`Self::matrix`], zeroed by [`Self::shared_zeros`].
    #[inline]
    pub fn shared_matrix<T: Scalar>(
        &self,
        team: &Team,
        rows: usize,
        columns: usize,
    ) -> Result<MatMut<'_, T>> {
        let stride = rows.next_multiple_of(LINE / size_of::<T>());
        Ok(MatMut::new(
            self.shared_zeros(team, stride.saturating_mul(columns))?,
            rows,
            columns,
            stride,
        ))
    }

    #[cold]
    fn grow(&self, bytes: usize) -> Result<()> {
        let bytes = bytes.max(self.reserved_bytes.take()).max(tuning::LEAST_BLOCK_BYTES);
        let mut block = Block::new(bytes).ok_or(Fault::NoMemory { bytes })?;
        self.free.set(block.start());
        self.free_bytes.set(bytes);
        block.link(self.newest_block.take());
        self.newest_block.set(Some(block));
        self.grown_bytes.set(self.grown_bytes.get() + bytes);
        self.note_peak(0);
        Ok(())
    }

    /// Updates the peak, given that of a nested workspace.
    #[inline(always)]
    fn note_peak(&self, nested: usize) {
        self.peak_bytes.set(self.peak_bytes.get().max(self.grown_bytes.get() + nested));
    }
}

#[inline]
fn zero<T: Default>(array: &mut [MaybeUninit<T>]) {
    array.iter_mut().for_each(|element| *element = MaybeUninit::new(T::default()));
}

#[inline(never)]
fn zero_together<T: Default + Send>(team: &Team, threads: usize, array: &mut [MaybeUninit<T>]) {
    let shares = array.chunks_mut(array.len().div_ceil(threads));
    team.drain_among(threads, shares, &mut [(); 0], |share, _| zero(share));
}
