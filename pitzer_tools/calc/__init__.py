"""`pitzer-core calc`: a database's answers at the command line."""
