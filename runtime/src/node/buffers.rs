//! Vectors whose buffers come from the pool, for arrays that live as briefly as a call's frame.

use std::alloc::Layout;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

use super::pool;

/// The layout of a buffer for `capacity` items, if the pool keeps such blocks.
#[inline(always)]
fn pooled<T>(capacity: usize) -> Option<Layout> {
    Layout::array::<T>(capacity).ok().filter(|layout| layout.size() > 0 && pool::keeps(*layout))
}

/// As `vec![item; length]`.
#[inline(always)]
pub fn filled<T: Clone>(length: usize, item: &T) -> Vec<T> {
    let mut items = with_capacity(length);
    for slot in &mut items.spare_capacity_mut()[..length] {
        slot.write(item.clone());
    }
    // SAFETY: so many items have just been written.
    unsafe { items.set_len(length) };
    items
}

#[inline(always)]
fn with_capacity<T>(capacity: usize) -> Vec<T> {
    let Some(layout) = pooled::<T>(capacity) else { return Vec::with_capacity(capacity) };
    // SAFETY: the size is not zero. The pool's blocks come from the global allocator, and this one
    // has the layout that a vector of this capacity has.
    unsafe { Vec::from_raw_parts(pool::allocate(layout).cast().as_ptr(), 0, capacity) }
}

/// Drops a vector, and gives its buffer to the pool.
#[inline(always)]
pub fn recycle<T>(mut items: Vec<T>) {
    let Some(layout) = pooled::<T>(items.capacity()) else { return };
    items.clear();
    let buffer = ManuallyDrop::new(items).as_mut_ptr();
    // SAFETY: a vector with room has a buffer from the global allocator with this layout, and this
    // one is neither used nor dropped again.
    unsafe { pool::release(NonNull::new_unchecked(buffer).cast(), layout) };
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::*;

    #[test]
    fn a_buffer_is_used_again_and_can_still_grow() {
        let witness = Rc::new(());
        let items = filled(3, &witness);
        assert_eq!((items.len(), Rc::strong_count(&witness)), (3, 4));
        let address = items.as_ptr().addr();
        recycle(items);
        let mut numbers = with_capacity::<u64>(3);
        assert_eq!((numbers.as_ptr().addr(), Rc::strong_count(&witness)), (address, 1));
        numbers.extend(0..100);
        assert_eq!(numbers.iter().sum::<u64>(), 4950);
        recycle(numbers);
        recycle(with_capacity::<()>(3));
        recycle(with_capacity::<u8>(8));
    }
}
