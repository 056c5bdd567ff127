"""The search by tables of the default method, and how it takes turns with `branching`."""
