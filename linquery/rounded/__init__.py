"""Models whose numbers may have been rounded, and whether an answer hinges on that."""
