"""From what users write to what the methods need: exact rows, blocks, and finite bounds."""
