//! What random choices favour. Each input favours a few things, so that those meet more often than
//! they would if all were equally likely.

use skelgen_runtime::Random;

pub struct Taste {
    /// By tag, the weight of a constructor.
    pub constructors: Vec<u8>,
    /// How many names are used unless the premises need more.
    pub names: u32,
    /// Whether strings are often not names.
    pub has_odd_texts: bool,
    /// The weights of yes and no, where two unknown values are compared.
    pub equality: [u32; 2],
}

impl Taste {
    pub fn even(tags: usize) -> Self {
        Self { constructors: vec![1; tags], names: 3, has_odd_texts: false, equality: [1, 1] }
    }

    pub fn change(&mut self, random: &mut Random) {
        let weights = *random.pick::<&[u8]>(&[&[4], &[1, 4, 16], &[1, 1, 40]]);
        self.constructors.fill_with(|| *random.pick(weights));
        self.names = *random.pick(&[1, 2, 2, 3, 5]);
        self.has_odd_texts = random.below(5) == 0;
        self.equality = *random.pick(&[[1, 1], [1, 1], [5, 1], [1, 3]]);
    }
}
