"""Stage 3: the series, the model, and the unknowns that tie them together."""
