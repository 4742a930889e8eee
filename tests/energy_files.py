"""Hand-made energy files."""

import struct
from pathlib import Path

import numpy as np

UNITS = {"Temperature": "K", "Volume": "nm^3", "1/Viscosity": "m s/kg"}


def edr_header(names):
    def string(text):
        return struct.pack(">i", len(text)) + text.encode() + bytes(-len(text) % 4)

    terms = (string(name) + string("bar" if name.startswith("Pres") else UNITS.get(name, "kJ/mol")) for name in names)
    return struct.pack(">iii", -55555, 5, len(names)) + b"".join(terms)


def edr_frame(time, step, samples, span=1, real="f", extra=0):
    """`samples` has a row for each step that the frame sums up. `extra` doubles go into a block."""
    samples = np.atleast_2d(samples)
    count, numbers = 0, samples[-1]
    if len(samples) > 1:
        count, squares = len(samples), samples.var(axis=0) * len(samples)
        numbers = np.column_stack([samples[-1], squares, samples.sum(axis=0)])
    fixed = -2e10, -7777777, 5, time, step, count, span, 0.002, samples.shape[1], 0, int(extra > 0)
    blocks = struct.pack(">4i", 6, 1, 2, extra) if extra else b""
    body = numbers.astype(f">{real}").tobytes() + bytes(8 * extra)
    return struct.pack(f">{real}iidqiqdiii", *fixed) + blocks + bytes(12) + body


def write_edr(path, terms, spacing=1.0, start=0):
    """`terms` maps names to series. Frames are ten steps apart, and numbered from `start`."""
    rows = np.column_stack(list(terms.values()))
    frames = (edr_frame(i * spacing, 10 * i, row, 10, "d") for i, row in enumerate(rows, start))
    Path(path).write_bytes(edr_header(terms) + b"".join(frames))
    return Path(path)


def pressure_terms(shears, pressure, temperature=300.0):
    """The terms that a viscosity needs, from the series of xy, xz and yz and that of the pressure."""
    terms = {"Temperature": np.full(len(pressure), temperature), "Pressure": pressure}
    for axes, series in zip(("XY", "XZ", "YZ"), shears, strict=True):
        terms |= {f"Pres-{axes}": series, f"Pres-{axes[::-1]}": series}
    return terms | {f"Pres-{axis}{axis}": pressure for axis in "XYZ"}
