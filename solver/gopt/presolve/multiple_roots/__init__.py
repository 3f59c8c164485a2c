"""Multiple roots, where doubles are too blunt: they lose a triple root at 1e-5. Works in 256 bits."""
