"""Stage 2: what each column means, and so the series of measurements."""
