"""From the cells that people type to clean values."""
