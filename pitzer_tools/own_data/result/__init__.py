"""Stage 4: the fit, and whether to trust it."""
