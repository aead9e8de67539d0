"""A run: what is out of date, the workers that compute it, and publishing the results."""
