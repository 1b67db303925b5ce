"""Stage 5: the fit in words, plots and files."""
