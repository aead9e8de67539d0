"""Earth-space propagation for interference studies: ITU-R P.619-5 and the Recommendations that it calls on.

A module per Recommendation. Arguments broadcast as in NumPy. A value outside the range for which a method is
stated comes with a `RangeWarning`; an impossible one raises `ValueError`.
"""

from examiner.radio.propagation.limits import RangeWarning

__all__ = ["EDITIONS", "RangeWarning"]

EDITIONS = {
    "P.453": "ITU-R P.453-14",
    "P.526": "ITU-R P.526-15",
    "P.531": "ITU-R P.531-14",
    "P.618": "ITU-R P.618-13",
    "P.619": "ITU-R P.619-5",
    "P.676": "ITU-R P.676-13",
    "P.835": "ITU-R P.835-6",
    "P.838": "ITU-R P.838-3",
    "P.1815": "ITU-R P.1815-1",
    "P.2108": "ITU-R P.2108-1",
    "P.2109": "ITU-R P.2109-2",
}
