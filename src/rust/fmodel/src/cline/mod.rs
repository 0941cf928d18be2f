//! The directional test of allele-frequency clines.
