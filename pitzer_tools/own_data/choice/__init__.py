"""Step 3: which columns and rows were asked for. It hands on the series, in base units."""
