//! The interaction language of Takeuchi, Honda and Kubo.
