#!/usr/bin/env python3
"""Measures the triadic wavelets and `splinewave zoom`, and prints Markdown tables."""

import statistics
import time
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.ndimage import map_coordinates

from common import print_table, run_job, splinewave

WAVELETS = ["cs4", "tc2", "tc3", "tc4", "tc5", "tc6", "td3", "td4"]


def quality(pictures: list[Path], folder: Path) -> None:
    """PSNR at 0.8 bits per pixel."""

    def psnr(picture: Path, wavelet: str) -> str:
        splinewave("compress", picture, "-o", folder / "x.spw", "--bpp", 0.8, "--wavelet", wavelet)
        return f"{splinewave('compare', picture, folder / 'x.spw')['psnr']:.2f}"

    rows = [[picture.stem, *(psnr(picture, name) for name in WAVELETS)] for picture in pictures]
    print_table(["Picture", *WAVELETS], rows)


def zoom(pictures: list[Path], folder: Path) -> None:
    """Three times on a grey megapixel: our whole process, against SciPy's one call."""
    small, large = folder / "small.pgm", folder / "large.pgm"
    Image.open(pictures[0]).convert("L").resize((1000, 1000), Image.Resampling.LANCZOS).save(small)
    samples = np.asarray(Image.open(small), dtype=np.float64)
    places = (np.indices((3000, 3000), dtype=np.float64) - 1) / 3
    runs = []
    for _ in range(7):
        start = time.perf_counter()
        splinewave("zoom", small, "-o", large, "--spline", "tc4")
        middle = time.perf_counter()
        theirs = map_coordinates(samples, places, order=3, mode="mirror")
        runs.append((middle - start, time.perf_counter() - middle))
    ours, scipy = (statistics.median(column) for column in zip(*runs, strict=True))
    error = np.abs(np.asarray(Image.open(large)) - theirs.clip(0, 255)).max()
    row = [f"{1000 * ours:.0f} ms", f"{1000 * scipy:.0f} ms", f"{scipy / ours:.0f}", f"{error:.4f}"]
    print_table(["Ours", "SciPy", "Times as fast", "Largest difference"], [row])


if __name__ == "__main__":
    run_job(__doc__, quality, zoom)
