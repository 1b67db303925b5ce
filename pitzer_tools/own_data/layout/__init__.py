"""Step 2: how the table is folded. It hands on one plain sheet for each measured column."""
