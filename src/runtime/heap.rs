//! Blocks of heap memory for the workspace, and the few that are kept between calls.
//!
//! `free` gives a large block back to the system, so each call in a loop would fault its pages in again. That is a
//! third of the time at order 250. Up to `KEPT_BYTES` are therefore kept, until the library is unloaded. A block is
//! claimed by one atomic swap, so there is no lock for a forked child to inherit.

use super::threads::{Cleanup, on_unload};
use super::tuning::{KEPT_BYTES, MAX_THREADS};
use std::alloc::{Layout, alloc, dealloc};
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};

/// A cache line, which is also the widest register.
pub const LINE: usize = 64;

/// The start of each allocation.
struct Header {
    layout: Layout,
    /// Another block, which is freed with this one.
    linked: Option<Block>,
}

/// Owns an allocation of uninitialised memory.
pub struct Block(NonNull<Header>);

/// The idle blocks, one for each of the program's threads that call at once, and the sum of their sizes.
static KEPT: [AtomicPtr<Header>; MAX_THREADS] = [const { AtomicPtr::new(null_mut()) }; MAX_THREADS];
static KEPT_TOTAL: AtomicUsize = AtomicUsize::new(0);

impl Block {
    /// Room for `bytes`, unless memory is short.
    pub fn new(bytes: usize) -> Option<Self> {
        // We align the block ourselves. glibc does not reuse an aligned one for the same request.
        let layout =
            Layout::from_size_align(bytes.saturating_add(2 * LINE), align_of::<Header>()).ok()?;
        // SAFETY: the size is not zero.
        let start = NonNull::new(unsafe { alloc(layout) })?;
        request_huge_pages(start.as_ptr(), layout.size());
        // SAFETY: the allocation is aligned for a header, and has room for one.
        unsafe { start.cast().write(Header { layout, linked: None }) };
        Some(Self(start.cast()))
    }

    /// The first of the [`Self::bytes`]. It starts a cache line.
    pub fn start(&self) -> *mut u8 {
        self.0.as_ptr().cast::<u8>().wrapping_add(2 * LINE - self.0.addr().get() % LINE)
    }

    pub fn bytes(&self) -> usize {
        // SAFETY: `new` wrote the header.
        unsafe { self.0.as_ref() }.layout.size() - 2 * LINE
    }

    /// Makes this block the owner of `other`.
    pub fn link(&mut self, other: Option<Self>) {
        // SAFETY: `new` wrote the header, and we own it.
        unsafe { self.0.as_mut() }.linked = other;
    }

    /// A block that an earlier call has kept, if one is idle.
    pub fn take_kept() -> Option<Self> {
        if KEPT_TOTAL.load(Relaxed) == 0 {
            return None;
        }
        let mut filled = KEPT.iter().filter(|slot| !slot.load(Relaxed).is_null());
        let block = Self(filled.find_map(|slot| NonNull::new(slot.swap(null_mut(), Acquire)))?);
        KEPT_TOTAL.fetch_sub(block.bytes(), Relaxed);
        Some(block)
    }

    /// Keeps the block for a later call, or frees it if there is no room.
    pub fn keep(self) {
        static HAS_HOOK: AtomicBool = AtomicBool::new(false);
        extern "C" fn free_kept() {
            while Block::take_kept().is_some() {}
        }
        if !HAS_HOOK.load(Relaxed) {
            on_unload(Cleanup::Memory, free_kept);
            HAS_HOOK.store(true, Relaxed);
        }
        let bytes = self.bytes();
        let put = |slot: &AtomicPtr<Header>| {
            slot.compare_exchange(null_mut(), self.0.as_ptr(), Release, Relaxed).is_ok()
        };
        if KEPT_TOTAL.fetch_add(bytes, Relaxed) + bytes <= KEPT_BYTES && KEPT.iter().any(put) {
            std::mem::forget(self);
        } else {
            KEPT_TOTAL.fetch_sub(bytes, Relaxed);
        }
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        // SAFETY: `new` made the allocation with this layout, and wrote its header.
        unsafe {
            let header = self.0.read();
            dealloc(self.0.as_ptr().cast(), header.layout);
        }
    }
}

/// Huge pages save most of a large block's page faults and TLB misses.
#[cfg(target_os = "linux")]
fn request_huge_pages(start: *mut u8, bytes: usize) {
    const HUGE_PAGE: usize = 2 << 20;
    let skipped = start.align_offset(HUGE_PAGE);
    let whole_pages = bytes.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if whole_pages > 0 {
        // SAFETY: the range is ours, and the advice changes no contents. A refusal is harmless.
        unsafe { libc::madvise(start.add(skipped).cast(), whole_pages, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn request_huge_pages(_: *mut u8, _: usize) {}
