//! Wright-Fisher simulation of structured populations.
