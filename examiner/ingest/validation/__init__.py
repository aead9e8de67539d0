"""Merges and links the sources' rows, and finds what is wrong with them."""
