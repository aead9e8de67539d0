"""ITU-R P.619-5: interference between stations in space and stations on the Earth. A module per mechanism."""
