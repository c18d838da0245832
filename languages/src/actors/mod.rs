//! Actors, channels, and the translations between them.
