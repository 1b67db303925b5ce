"""A user's measurements, in five stages: table, meaning, problem, result, report."""
