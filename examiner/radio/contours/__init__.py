"""A beam's gain from its filed contours, interpolated in the satellite's view (docs/methods/areas.md).

`rings` closes the contours, `faces` finds how they nest, `gaps` how closely they lie, and `gain`
interpolates. `highest` draws the highest gain that they allow.
"""
