"""The programs built on `pitzer_core`: the notebooks' runner, the fitter and `calc`."""
