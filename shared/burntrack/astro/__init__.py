"""Time, frames, forces, propagation, elements and angles. Units: km, s, rad, unless a name says otherwise."""
