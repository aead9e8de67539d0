"""Reference antenna patterns of earth stations and satellite beams."""
