"""Objects as people read them: text for a terminal, and formulas and pictures for Jupyter."""
