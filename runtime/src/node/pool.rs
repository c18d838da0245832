//! Each thread's lists of freed blocks, one for each small size.
//!
//! Rules free a node and make one of the same size all the time. Taking it from a list is a few
//! instructions, and gives back the block that is still in the cache. Every block comes from the
//! global allocator, and goes back to it when its list is full or its thread ends.

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::ptr::NonNull;

/// The alignment of pooled blocks, and the step between their sizes.
const WORD: usize = 8;
/// Lists are indexed by size in words, so the largest pooled block has 248 bytes.
const SIZES: usize = 32;
/// The most blocks that a list keeps.
const CAPACITY: usize = 1024;

/// A free block starts with a link to the next.
type Link = Option<NonNull<u8>>;

struct List {
    first: Cell<Link>,
    /// How many more blocks it may take. It is zero unless `OWNER` will empty the list.
    room: Cell<usize>,
}

/// Frees the lists when the thread ends. They have no destructor of their own, since every access
/// would then have to check that they are still there.
struct Owner;

thread_local! {
    static LISTS: [List; SIZES] =
        const { [const { List { first: Cell::new(None), room: Cell::new(0) } }; SIZES] };
    static OWNER: Owner = {
        LISTS.with(|lists| lists.iter().for_each(|list| list.room.set(CAPACITY)));
        Owner
    };
}

impl Drop for Owner {
    fn drop(&mut self) {
        for index in 1..SIZES {
            let layout = Layout::from_size_align(index * WORD, WORD).expect("the size is small");
            while let Some(block) = pop(index) {
                // SAFETY: the blocks of this list were allocated with this layout, and are unused.
                unsafe { alloc::dealloc(block.as_ptr(), layout) };
            }
            with_list(index, |list| list.room.set(0));
        }
    }
}

/// Runs `body` on a list. It stays outside `LocalKey::with`, which is inlined only while it is tiny.
#[inline(always)]
fn with_list<R>(index: usize, body: impl FnOnce(&List) -> R) -> R {
    let lists = crate::local::with(&LISTS, std::ptr::from_ref);
    // SAFETY: a thread-local without a destructor lives as long as its thread.
    body(unsafe { &(*lists)[index] })
}

#[inline(always)]
fn list_for(layout: Layout) -> Option<usize> {
    let fits = layout.align() == WORD && layout.size().is_multiple_of(WORD);
    Some(layout.size() / WORD).filter(|&index| fits && index < SIZES)
}

/// Whether there is a list for blocks of this layout.
#[inline(always)]
pub fn keeps(layout: Layout) -> bool {
    list_for(layout).is_some()
}

#[inline(always)]
fn pop(index: usize) -> Link {
    with_list(index, |list| {
        let block = list.first.get()?;
        // SAFETY: `release` wrote a link at the start of every block in a list.
        list.first.set(unsafe { block.cast::<Link>().read() });
        list.room.set(list.room.get() + 1);
        Some(block)
    })
}

/// An uninitialised block.
///
/// # Safety
/// The size of `layout` is not zero.
#[inline(always)]
pub unsafe fn allocate(layout: Layout) -> NonNull<u8> {
    // SAFETY: the caller's promise is passed on.
    list_for(layout).and_then(pop).unwrap_or_else(|| unsafe { allocate_new(layout) })
}

#[cold]
#[inline(never)]
unsafe extern "C" fn allocate_new(layout: Layout) -> NonNull<u8> {
    // The first access opens the lists. It fails while the thread ends, and they stay closed.
    let _ = OWNER.try_with(|_| ());
    // SAFETY: the size is not zero, as the caller of `allocate` promises.
    NonNull::new(unsafe { alloc::alloc(layout) })
        .unwrap_or_else(|| alloc::handle_alloc_error(layout))
}

/// Takes a block back.
///
/// # Safety
/// `block` came from [`allocate`] or the global allocator with this `layout`, and is not used again.
#[inline(always)]
pub unsafe fn release(block: NonNull<u8>, layout: Layout) {
    let is_kept = list_for(layout).is_some_and(|index| {
        with_list(index, |list| {
            let Some(room) = list.room.get().checked_sub(1) else { return false };
            list.room.set(room);
            // SAFETY: the block is ours now, and is at least one aligned word.
            unsafe { block.cast::<Link>().write(list.first.replace(Some(block))) };
            true
        })
    });
    if !is_kept {
        // SAFETY: the caller's promise is passed on.
        unsafe { release_for_good(block, layout) };
    }
}

#[cold]
#[inline(never)]
unsafe extern "C" fn release_for_good(block: NonNull<u8>, layout: Layout) {
    // SAFETY: every block came from the global allocator with its layout.
    unsafe { alloc::dealloc(block.as_ptr(), layout) };
}
