"""What a processor would write with scipy: SEG-Y of IEEE floats in, correlated SEG-Y out, in single precision on one thread.

Usage: correlate.py IN OUT CHANNELS LAGS   A record's first auxiliary trace is its pilot.
"""
import sys

import numpy as np
from scipy import fft

channels, lags = int(sys.argv[3]), int(sys.argv[4])
with open(sys.argv[1], "rb") as source, open(sys.argv[2], "wb") as target:
    head = bytearray(source.read(3600))
    samples = int.from_bytes(head[3220:3222], "big")
    head[3220:3222] = lags.to_bytes(2, "big")
    target.write(head)
    size = fft.next_fast_len(samples, real=True)
    layout = np.dtype([("header", ">i2", 120), ("data", ">f4", samples)])
    traces = np.memmap(source, layout, "r", offset=3600)
    for record in np.split(traces, np.flatnonzero(np.diff(traces["header"][:, 5])) + 1):
        is_seismic = record["header"][:, 14] == 1
        spectra = fft.rfft(record["data"].astype(np.float32), size)
        product = spectra[is_seismic] * spectra[~is_seismic][0].conj()
        result = np.empty(channels, [("header", ">i2", 120), ("data", ">f4", lags)])
        result["header"], result["data"] = record["header"][is_seismic], fft.irfft(product, size)[:, :lags]
        result["header"][:, 57] = lags
        result.tofile(target)
