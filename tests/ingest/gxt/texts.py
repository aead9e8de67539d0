"""Invented GXT text, written without the product's writer."""


def section(name, **values):
    return f"[{name}]\n" + "".join(f"{key}={value}\n" for key, value in values.items())


def main(**values):
    return section("GeoMain", **{"ntc_id": 1, "sat_name": "SAT", "long_nom": 10.0, "n_diag": 1} | values)


def square(half, lon=10.0, lat=0.0):
    return [(lon + x * half, lat + y * half) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))]


def points(line):
    return {"n_point": len(line)} | {f"p{n}": f"{lon};{lat}" for n, (lon, lat) in enumerate(line, 1)}


def contours(lines, boresights=((0, 10, 0),), **values):
    header = {
        "beam_id": "C",
        "emi_rcp": "E",
        "polar_disc": "C",
        "n_bore": len(boresights),
        "n_cont": len(lines),
    }
    text = section("COHeader", **header | values)
    for number, (gain, lon, lat) in enumerate(boresights, 1):
        text += section(f"B{number}", gain=gain, p=f"{lon};{lat}")
    for number, (gain, line) in enumerate(lines, 1):
        text += section(f"C{number}", gain=gain, **points(line))
    return text


def area(rings, discrete=(), **values):
    regions = [("N", ring) for ring in rings] + [("Y", line) for line in discrete]
    text = section(
        "SAHeader", **{"beam_id": "C", "emi_rcp": "E", "area_no": 1, "n_rgn": len(regions)} | values
    )
    for number, (flag, line) in enumerate(regions, 1):
        text += section(f"SR{number}", rgn_name=f"R{number}", discrete=flag, **points(line))
    return text
