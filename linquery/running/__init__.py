"""Linear algorithms as coroutines, users' functions as such algorithms, and a run's record."""
