"""What the rows alone say about a program: its blocks, its lattice and its points."""
