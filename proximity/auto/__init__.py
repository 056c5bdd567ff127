"""The searches of the default method. They go beyond the paper, and are much quicker."""
