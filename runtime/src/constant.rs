//! Constants that are built once for each thread.

use std::any::Any;
use std::cell::RefCell;
use std::marker::PhantomData;
use std::thread::LocalKey;

/// The values of one constant of generated code. A `static` cannot be generic, so this holds one
/// value for each choice of filters and type arguments.
#[derive(Default)]
pub struct Constant(RefCell<Vec<Box<dyn Any>>>);

struct Built<Choice, T>(T, PhantomData<Choice>);

impl Constant {
    /// The value for the types `Choice`, which `build` makes if it is asked for the first time.
    #[inline]
    pub fn get<Choice: 'static, T: Clone + 'static>(
        store: &'static LocalKey<Self>,
        build: impl FnOnce() -> T,
    ) -> T {
        let find = |store: &Self| {
            let all = store.0.borrow();
            all.iter().find_map(|built| Some(built.downcast_ref::<Built<Choice, T>>()?.0.clone()))
        };
        // While the thread is ending the store may be gone, and the value is built each time.
        store.try_with(find).ok().flatten().unwrap_or_else(|| {
            let value = build();
            let kept = Box::new(Built::<Choice, T>(value.clone(), PhantomData));
            let _ = store.try_with(|store| store.0.borrow_mut().push(kept));
            value
        })
    }
}
