//! FreeST: context-free session types.
