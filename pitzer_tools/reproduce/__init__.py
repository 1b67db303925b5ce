"""Running the notebooks, and recording what they claim and draw."""
