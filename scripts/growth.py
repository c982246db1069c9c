#!/usr/bin/env python3
"""Measures how time and memory grow with the picture, and prints Markdown tables."""

import statistics
import time
from pathlib import Path

from PIL import Image

from common import PROGRAM, peak_bytes, print_table, run_job, save_mosaic


def cost(pixels: int, *arguments: object) -> list[str]:
    """Nanoseconds and peak bytes per pixel of a whole process."""
    runs = []
    for _ in range(3):
        start = time.perf_counter()
        peak = peak_bytes(PROGRAM, *arguments, "--force")
        runs.append((1e9 * (time.perf_counter() - start), float(peak)))
    return [f"{statistics.median(column) / pixels:.1f}" for column in zip(*runs, strict=True)]


def sizes(pictures: list[Path], folder: Path) -> None:
    """The mosaic of the pictures at 1 bpp, and 4 and 10 copies of it."""
    source, file, rows = folder / "source.ppm", folder / "source.spw", []
    save_mosaic(pictures, source)
    tile = Image.open(source).copy()
    for across, down in [(1, 1), (2, 2), (5, 2)]:
        image = Image.new("RGB", (across * tile.width, down * tile.height))
        for index in range(across * down):
            image.paste(tile, (index % across * tile.width, index // across * tile.height))
        image.save(source)
        pixels = image.width * image.height
        encode = cost(pixels, "compress", source, "--bpp", 1)
        decode = cost(pixels, "decompress", file, "-o", folder / "back.ppm")
        rows.append([f"{pixels / 1e6:.0f}", *encode, *decode])
    print_table(["Megapixels", "Encode, ns", "Peak bytes", "Decode, ns", "Peak bytes"], rows)


if __name__ == "__main__":
    run_job(__doc__, sizes)
