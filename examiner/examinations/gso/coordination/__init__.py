"""Whether two geostationary networks must coordinate (No. 9.7), and whether Resolution 762 clears them."""
