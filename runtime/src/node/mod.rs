//! A reference-counted pointer like `Rc`, for the nodes of Skel values.
//!
//! It differs from `Rc` in three ways: its blocks come from a pool, its header is one word, and
//! dropping takes constant stack. `docs/performance.md` has the gain that pays for the `unsafe`.
//!
//! The slow paths are `extern "C"` so that they cannot unwind; a panic in one aborts. Otherwise every
//! value near an allocation or a drop is kept in memory for the cleanup, and copied from there.
#![allow(unsafe_code, improper_ctypes_definitions)]

pub(crate) mod buffers;
mod pool;

use std::alloc::Layout;
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::mem::{self, ManuallyDrop};
use std::ops::Deref;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::ptr::NonNull;

use crate::local::Local;

/// A header counts owners in units of this, and weak pointers in the bits below.
const OWNER: u64 = 1 << 16;

#[repr(C, align(8))]
struct Block<T> {
    counts: Cell<u64>,
    /// Initialised for as long as there is an owner.
    value: T,
}

/// An owner of a block. The block is released when it has no owner and no weak pointer.
#[repr(transparent)]
pub(crate) struct Node<T: 'static>(NonNull<Block<T>>, PhantomData<T>);

impl<T: RefUnwindSafe> UnwindSafe for Node<T> {}
impl<T: RefUnwindSafe> RefUnwindSafe for Node<T> {}
impl<T> Unpin for Node<T> {}

impl<T> Node<T> {
    const LAYOUT: Layout = Layout::new::<Block<T>>();

    #[inline(always)]
    pub fn new(value: T) -> Self {
        // SAFETY: a block has a header, so its size is not zero. It is written before it is read.
        unsafe {
            let block = pool::allocate(Self::LAYOUT).cast::<Block<T>>();
            (&raw mut (*block.as_ptr()).counts).write(Cell::new(OWNER));
            (&raw mut (*block.as_ptr()).value).write(value);
            Self(block, PhantomData)
        }
    }

    #[inline(always)]
    fn counts(&self) -> &Cell<u64> {
        // SAFETY: the header comes first, and an owner keeps the block allocated.
        unsafe { self.0.cast().as_ref() }
    }

    #[inline(always)]
    fn value(&self) -> *mut T {
        // SAFETY: an owner keeps the block allocated.
        unsafe { &raw mut (*self.0.as_ptr()).value }
    }

    #[inline(always)]
    fn is_shared(&self) -> bool {
        self.counts().get() >= 2 * OWNER
    }

    /// An address that no other node has for as long as this one, or a weak pointer to it, lives.
    #[inline(always)]
    pub fn as_ptr(this: &Self) -> *const () {
        this.0.as_ptr().cast()
    }

    pub fn strong_count(this: &Self) -> u64 {
        this.counts().get() / OWNER
    }

    pub fn weak_count(this: &Self) -> u64 {
        this.counts().get() % OWNER
    }

    pub fn downgrade(this: &Self) -> Weak {
        assert!(Self::weak_count(this) + 1 < OWNER, "a node has too many weak pointers");
        this.counts().update(|counts| counts + 1);
        Weak { header: this.0.cast(), layout: Self::LAYOUT }
    }

    /// Gives up the block.
    ///
    /// # Safety
    /// This is the only owner, and the value has been dropped or moved out.
    #[inline(always)]
    unsafe fn vacate(this: ManuallyDrop<Self>) {
        if this.counts().get() == OWNER {
            // SAFETY: nothing else points to the block.
            unsafe { pool::release(this.0.cast(), Self::LAYOUT) };
        } else {
            this.counts().update(|counts| counts - OWNER);
        }
    }
}

impl<T: Clone> Node<T> {
    /// The value: moved out if this is its only owner, else cloned.
    #[inline(always)]
    pub fn take(this: Self) -> T {
        let this = ManuallyDrop::new(this);
        if this.is_shared() {
            let value = T::clone(&this);
            this.counts().update(|counts| counts - OWNER);
            return value;
        }
        // SAFETY: the only owner moves the value out, and is never dropped.
        unsafe {
            let value = this.value().read();
            Self::vacate(this);
            value
        }
    }

    /// The value for writing. It first gets a block of its own if anything else points to this one.
    #[inline(always)]
    pub fn make_mut(this: &mut Self) -> &mut T {
        if this.counts().get() != OWNER {
            this.detach();
        }
        // SAFETY: nothing else points to the block, and `this` stays borrowed.
        unsafe { &mut *this.value() }
    }

    #[inline(never)]
    extern "C" fn detach(&mut self) {
        if self.is_shared() {
            *self = Self::new(T::clone(self));
            return;
        }
        // SAFETY: the only owner moves the value to a new block, and is never dropped. Failing to
        // allocate aborts, so the value is not dropped twice.
        unsafe {
            let moved = Self::new(self.value().read());
            Self::vacate(ManuallyDrop::new(mem::replace(self, moved)));
        }
    }
}

impl<T> Clone for Node<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        let Some(counts) = self.counts().get().checked_add(OWNER) else { std::process::abort() };
        self.counts().set(counts);
        Self(self.0, PhantomData)
    }
}

impl<T> Deref for Node<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: an owner keeps the value initialised, and only a sole owner writes to it.
        unsafe { &*self.value() }
    }
}

/// Frees nested deeper than this wait their turn, so dropping takes constant stack.
const FREE_DEPTH: u32 = 48;

thread_local! {
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    static ANY_POSTPONED: Cell<bool> = const { Cell::new(false) };
    /// It has no destructor, so that it works while the thread ends. The outermost free empties it.
    static POSTPONED: RefCell<ManuallyDrop<Vec<Box<dyn Any>>>> =
        const { RefCell::new(ManuallyDrop::new(Vec::new())) };
}

impl<T> Drop for Node<T> {
    #[inline(always)]
    fn drop(&mut self) {
        if self.is_shared() {
            self.counts().update(|counts| counts - OWNER);
        } else {
            // SAFETY: `self` is the only owner, and is not used again.
            unsafe { free(ManuallyDrop::new(Self(self.0, PhantomData))) };
        }
    }
}

/// # Safety
/// `node` is the only owner.
#[inline(never)]
unsafe extern "C" fn free<T>(node: ManuallyDrop<Node<T>>) {
    let depth = DEPTH.load();
    if depth == FREE_DEPTH {
        return postpone(node);
    }
    DEPTH.store(depth + 1);
    // SAFETY: the only owner drops the value once.
    unsafe {
        node.value().drop_in_place();
        Node::vacate(node);
    }
    if depth == 0 && ANY_POSTPONED.load() {
        free_postponed();
    }
    DEPTH.store(depth);
}

#[cold]
#[inline(never)]
fn postpone<T>(node: ManuallyDrop<Node<T>>) {
    #[inline(never)]
    fn keep(node: Box<dyn Any>) {
        POSTPONED.with_borrow_mut(|list| list.push(node));
        ANY_POSTPONED.store(true);
    }
    keep(Box::new(ManuallyDrop::into_inner(node)));
}

#[cold]
fn free_postponed() {
    while let Some(node) = POSTPONED.with_borrow_mut(|list| list.pop()) {
        drop(node);
    }
    POSTPONED.with_borrow_mut(|list| list.shrink_to_fit());
    ANY_POSTPONED.store(false);
}

/// Keeps a node's address from being used again, but lets its value be dropped.
pub(crate) struct Weak {
    header: NonNull<Cell<u64>>,
    layout: Layout,
}

impl Weak {
    fn counts(&self) -> &Cell<u64> {
        // SAFETY: a weak pointer keeps the block allocated.
        unsafe { self.header.as_ref() }
    }

    pub fn as_ptr(&self) -> *const () {
        self.header.as_ptr().cast()
    }

    pub fn strong_count(&self) -> u64 {
        self.counts().get() / OWNER
    }
}

impl Drop for Weak {
    fn drop(&mut self) {
        self.counts().update(|counts| counts - 1);
        if self.counts().get() == 0 {
            // SAFETY: nothing else points to the block, and its last owner dropped the value.
            unsafe { pool::release(self.header.cast(), self.layout) };
        }
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::*;

    #[test]
    fn a_value_is_dropped_once_whichever_way_it_goes() {
        let witness = Rc::new(());
        let (mut first, other) = (Node::new(witness.clone()), Node::new(witness.clone()));
        let (second, third) = (first.clone(), first.clone());
        Node::make_mut(&mut first);
        assert_eq!((Rc::strong_count(&witness), Node::strong_count(&second)), (4, 2));
        drop((Node::take(second), Node::take(third), first, other));
        assert_eq!(Rc::strong_count(&witness), 1);
    }

    #[test]
    fn a_freed_block_is_used_again_unless_a_weak_pointer_holds_it() {
        let mut node = Node::new(1);
        let weak = Node::downgrade(&node);
        *Node::make_mut(&mut node) += 1;
        assert_eq!((*node, weak.strong_count()), (2, 0));
        let address = Node::as_ptr(&node);
        assert_ne!(address, weak.as_ptr());
        drop(node);
        assert_eq!(Node::as_ptr(&Node::new(3)), address);
    }

    #[test]
    fn large_and_strictly_aligned_values_bypass_the_pool() {
        #[derive(Clone)]
        #[repr(align(64))]
        struct Aligned(u8);
        let node = Node::new(Aligned(7));
        assert!(std::ptr::from_ref::<Aligned>(&node).is_aligned());
        assert_eq!((Node::take(node).0, Node::take(Node::new([9_u8; 999]))[998]), (7, 9));
    }

    #[test]
    fn a_long_chain_that_a_thread_local_holds_is_freed_as_the_thread_ends() {
        struct Chain(#[expect(dead_code)] Option<Node<Chain>>, #[expect(dead_code)] Arc<()>);
        use std::sync::Arc;
        thread_local!(static KEPT: Cell<Option<Node<Chain>>> = const { Cell::new(None) });
        let witness = Arc::new(());
        let held = witness.clone();
        let keep = move || {
            // Destructors run in reverse, so this one runs after those of the pool.
            KEPT.set(None);
            let chain =
                || (0..100_000).fold(None, |rest, _| Some(Node::new(Chain(rest, held.clone()))));
            drop(chain());
            KEPT.set(chain());
        };
        std::thread::spawn(keep).join().unwrap();
        assert_eq!(Arc::strong_count(&witness), 1);
    }
}
