"""Orbit files: YUMA and SEM almanacs, two-line elements, and OMM as CSV, JSON, XML or KVN."""
