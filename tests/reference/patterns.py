"""The antenna patterns as they are printed, one angle at a time. Shares no code with the product."""

from math import inf, log10, pi, sqrt


def log(value):
    return log10(value) if value > 0 else -inf


def first(*ranges):
    return next(value for holds, value in ranges if holds)


def station_dbi(name, gain, phi, diameter=None, mhz=None, coefs=None):
    """Co-polar. `coefs` is A, B, C, D and φ1."""
    if name in PLAN_STATIONS:
        return min(gain, PLAN_STATIONS[name](gain, phi))
    x = _wavelengths(name, gain, diameter, mhz)
    return min(gain, _dish_dbi(name, gain, x, phi, *(coefs or (29, 25, 0, 0, 1))))


def _wavelengths(name, gain, diameter, mhz):
    if diameter:
        return diameter * (12100 if name == "MODRES" else mhz) / 299.792458
    if name in ("AP8", "AP7", "REC-694"):
        return 10 ** ((gain - 7.7) / 20)
    return sqrt(10 ** (gain / 10) / (0.7 * pi**2))


def _dish_dbi(name, gain, x, phi, a, b, c, d, phi1):
    parabola, lx, lp = gain - 0.0025 * (x * phi) ** 2, log(x), log(phi)
    r = 15.85 * x**-0.6 if x >= 100 else 100 / x

    def common(g1, phi_r, side_lobes):
        return first((phi < 20 / x * sqrt(gain - g1), parabola), (phi < phi_r, g1), (True, side_lobes))

    def small(limit):
        return 52 - 10 * lx - 25 * lp if phi < limit else 10 - 10 * lx

    def s580(near, far):
        return first((phi <= near, 29 - 25 * lp), (phi < far, min(-3.5, 32 - 25 * lp)), (True, -10))

    ap8 = small(48) if x < 100 else 32 - 25 * lp if phi < 48 else -10
    match name:
        case "ND-EARTH":
            return gain
        case "AP8":
            return common(2 + 15 * lx, r, ap8)
        case "AP7":
            return common(-1 + 15 * lx if x >= 100 else -21 + 25 * lx, r, 29 - 25 * lp if phi < 36 else -10)
        case "REC-465":
            return common(32, 1, ap8) if x >= 100 else common(2 + 15 * lx, 100 / x, ap8)
        case "REC-465-5":
            return common(*((32, 1) if x > 100 else (-18 + 25 * lx, 100 / x)), max(32 - 25 * lp, -10))
        case "REC-580-6":
            g1 = first((x < 50, 2 + 15 * lx), (x < 100, -21 + 25 * lx), (True, -1 + 15 * lx))
            return common(g1, r, s580(19.95, 47.86) if x >= 50 else small(47.86))
        case "REC-580":
            side = first((x > 150, s580(20, 48)), (50 <= x < 100 and phi < 20, 32 - 25 * lp), (True, ap8))
            return common((-1 if x > 150 else 2) + 15 * lx, r, side)
        case "REC-694":
            return common(2 + 15 * lx, 100 / x, 52 - 10 * lx - 25 * lp if phi < 120 * x**-0.4 else 0)
        case "A-25*LOG(FI)":
            return common(*((a, 1) if x > 100 else (a - 50 + 25 * lx, 100 / x)), max(a - 25 * lp, -10))
        case "AP30B":
            side = max(a - 25 * lp, -10) if x >= 100 else max(a + 20 - 10 * lx - 25 * lp, 10 - 10 * lx)
            return common(a - 30 + 15 * lx, r, side)
        case "MODRES" | "BO.1213-1" | "BO.1900":
            return common(29 - 25 * log(95 / x), 95 / x, max(29 - 25 * lp, -5) if phi < 70 else 0)
        case "A-B*LOG(FI)":
            return gain if phi <= 1 else max(a - b * lp, -10)
        case "ABCDphi1":
            far = max(min(a - b * log(phi1), c - d * lp), -10)
            return first((phi < 1, gain), (phi <= phi1, a - b * lp), (True, far))
        case "APEREC025V01" | "APEREC026V01":
            return _s465_6(gain, x, phi, receives=name == "APEREC026V01")
        case "APEREC023V01" | "APEREC024V01":
            return _s1855(gain, x, phi, receives=name == "APEREC024V01")
        case "M.1091":
            return first((phi < 40, gain), (phi <= 90, 44 - 25 * lp), (True, -5))
    raise KeyError(name)


def _s465_6(gain, x, phi, receives):
    parabola, side = gain - 0.0025 * (x * phi) ** 2, max(32 - 25 * log(phi), -10)
    if receives and x < 33.3:
        return parabola if phi < 2.5 else side
    if x > 54.5:
        phi_r = 15.85 * x**-0.6
        g1 = 32 - 25 * log(phi_r)
        return first((phi < 20 / x * sqrt(gain - g1), parabola), (phi < phi_r, g1), (True, side))
    phi_min = max(1, 100 / x) if x >= 50 else max(2, 114 * x**-1.09)
    return first((phi >= phi_min, side), (phi < 0.9 * 114 * x**-1.09, parabola), (True, max(parabola, side)))


def _s1855(gain, x, phi, receives):
    parabola, near = gain - 0.0025 * (x * phi) ** 2, 29 - 25 * log(phi)
    if phi >= min(max(15.85 * x**-0.6, 118 * x**-1.06), 2.5 if receives else inf):
        far = 32 - 25 * log(phi)
        far = max(far, -10) if x >= 46.8 else first((phi < 30.2, far), (phi <= 70, -5), (True, 0))
        return first((phi <= 7, near), (phi <= 9.2, 7.9), (True, far))
    phi_r = 15.85 * x**-0.6
    g1 = 29 - 25 * log(phi_r)
    if (phi_m := 20 / x * sqrt(gain - g1)) < phi_r:
        return first((phi < phi_m, parabola), (phi < phi_r, g1), (True, min(g1, near)))
    return parabola if phi < 0.9 * 114 * x**-1.09 else max(parabola, near)


def _feeder(gain, phi, main, level, far):
    return gain + first(
        (phi <= 0.1, 0),
        (phi <= 0.32, -21 - 20 * log(phi)),
        (phi <= main, -5.7 - 53.2 * phi**2),
        (phi <= far, level - 25 * log(phi)),
        (True, -67),
    )


def _r13res(r):
    return first(
        (r <= 0.25, 0),
        (r <= 0.707, -12 * r**2),
        (r <= 1.26, -9 - 20 * log(r)),
        (r <= 9.55, -8.5 - 25 * log(r)),
        (True, -33),
    )


def _r2res(r):
    return first(
        (r <= 0.25, 0),
        (r <= 1.13, -12 * r**2),
        (r <= 14.7, -14 - 25 * log(r)),
        (r <= 35, -43.2),
        (r <= 45.1, -85.2 + 27.2 * log(r)),
        (r <= 70, -40.2),
        (r <= 80, 55.2 - 51.7 * log(r)),
        (True, -43.2),
    )


PLAN_STATIONS = {
    "MODTES": lambda gain, phi: _feeder(gain, phi, 0.54, -28, 36.31),
    "R13TES": lambda gain, phi: _feeder(gain, phi, 0.44, -25, 48),
    "R13RES": lambda gain, phi: gain + _r13res(phi / 2),
    "R2RES": lambda gain, phi: gain + _r2res(phi / 1.7),
    "R2TES": lambda gain, phi: first(
        (phi <= 0.1, gain),
        (phi <= 0.32, 36 - 20 * log(phi)),
        (phi <= 0.54, 51.3 - 53.2 * phi**2),
        (True, max(29 - 25 * log(phi), -10)),
    ),
}


def station_cross_dbi(name, gain, phi, diameter=None, mhz=None, coefs=None):
    cross = inf
    if name in ("MODTES", "R13TES"):
        cross = gain - (35 if name == "MODTES" else 30)
    elif name == "R2TES":
        cross = gain - 30 if phi <= 0.6 / diameter else min(gain - 30, max(9 - 20 * log(phi), -10))
    elif name in ("R13RES", "R2RES"):
        r = phi / (2 if name == "R13RES" else 1.7)
        outer = [(r <= 1.4, -20), (r <= 2, -30 - 25 * log(abs(r - 1)))]
        if name == "R2RES":
            outer = [(r <= 1.28, -20), (r <= 3.22, -17.3 - 25 * log(r))]
        cross = gain + first((r <= 0.25, -25), (r <= 0.44, -30 - 40 * log(abs(r - 1))), *outer, (True, -30))
    elif name in ("MODRES", "BO.1213-1", "BO.1900"):
        p0 = 2 / _wavelengths(name, gain, diameter, mhz) * sqrt(1200)
        p1 = p0 / 2 * sqrt(10.1875)
        cross = first(
            (phi < 0.25 * p0 and name != "BO.1900", gain - 25),
            (phi < 0.44 * p0 and name != "BO.1900", gain - 25 + 8 * (phi - 0.25 * p0) / (0.19 * p0)),
            (phi < p0, gain - 17),
            (phi < p1, gain - 17 + (21 - 25 * log(p1) - gain + 17) * (phi - p0) / (p1 - p0)),
            (phi < 70, max(21 - 25 * log(phi), -5)),
            (True, 0),
        )
    return min(cross, station_dbi(name, gain, phi, diameter, mhz, coefs))


def beam_db(name, r, phi0, beamlet=0.6):
    """Co-polar and cross-polar, relative to the peak."""
    main, skirt = -12 * r**2, -40 - 40 * log(abs(r - 1))

    def fast(plateau):
        x = 0.5 * (1 - beamlet / phi0)
        return first(
            (r <= 0.5, main),
            (r <= 1.45 * beamlet / phi0 + x, -12 * ((r - x) * phi0 / beamlet) ** 2),
            (r <= 1.45, plateau),
            (True, -22 - 20 * log(r)),
        )

    r13tss = first((r <= 1.58, main), (r <= 3.16, -30), (True, -17.5 - 25 * log(r)))
    modrss = main if r < 1.3 else -17.5 - 25 * log(r)
    co_polar, cross = {
        "ND-SPACE": (0, inf),
        "REC-672": (first((r <= 1.29, main), (r <= 3.16, -20), (True, -25 * log(2 * r))), inf),
        "APSREC407V01": (first((r <= 0.915, main), (r <= 3.16, -10), (True, 10 - 25 * log(2 * r))), inf),
        "R13TSS": (r13tss, -33 if 0.33 < r <= 1.67 else skirt),
        "MODRSS": (modrss, -35 if r < 1.75 else skirt),
        "R13RSS": (modrss, first((r <= 0.5, -30 + main), (r <= 1.67, -33), (True, skirt))),
        "R123SS": (main if r <= 1.45 else -22 - 20 * log(r), -30),
        "R123FR": (fast(-25.23), -30),
        "MOD13FRTSS": (min(r13tss, fast(-25.3)), -33 if 0.33 < r <= 1.67 else skirt),
    }[name]
    return co_polar, min(co_polar, cross)
