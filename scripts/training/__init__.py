"""Scripts that regenerate the trained tables of the core."""
