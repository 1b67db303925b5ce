"""Stage 1: from a file or a DataFrame to a table of cells."""
