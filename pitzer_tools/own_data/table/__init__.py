"""Before the three steps: the headers, cells and remarks in each kind of file."""
