"""The HTML book: the notebooks, the scoreboard and the manual, built by Sphinx."""
