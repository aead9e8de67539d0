"""`method.receive` for all of a network's carriers at once, compiled. Tests hold it to the method."""
