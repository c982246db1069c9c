#!/usr/bin/env python3
"""Measures how pictures look beside AVIF and JPEG 2000 at equal size, and prints Markdown."""

import statistics
from collections import defaultdict
from pathlib import Path

from PIL import Image

from common import print_table, run, run_job, splinewave

# They give about 0.25 and 1 bit per pixel on photographs.
QUANTISERS = [46, 24]


def decoded(picture: Path, quantiser: int, folder: Path) -> tuple[float, dict[str, Path]]:
    """The bits per pixel that AVIF takes, and each codec's picture at that size."""
    avif, j2k, source = folder / "x.avif", folder / "x.j2k", folder / "x.ppm"
    back = {name: folder / f"{name}.png" for name in ("AVIF", "JPEG 2000", "fast", "best")}
    options = ["-s", 6, "-y", 444, "-a", "tune=psnr", "--min", quantiser, "--max", quantiser]
    run("avifenc", *options, "-j", 2, picture, avif)
    run("avifdec", avif, back["AVIF"])
    image, size = Image.open(picture).convert("RGB"), avif.stat().st_size
    image.save(source)
    run("opj_compress", "-i", source, "-o", j2k, "-I", "-r", 3 * image.width * image.height / size)
    run("opj_decompress", "-i", j2k, "-o", back["JPEG 2000"])
    for effort in ("fast", "best"):
        splinewave("compress", source, "--size", size, "--effort", effort)
        splinewave("decompress", source.with_suffix(".spw"), "-o", back[effort])
    return 8 * size / (image.width * image.height), back


def scores(pictures: list[Path], folder: Path) -> None:
    """Mean PSNR and SSIMULACRA 2."""
    for quantiser in QUANTISERS:
        rates, reports = [], defaultdict(list)
        for picture in pictures:
            rate, back = decoded(picture, quantiser, folder)
            rates.append(rate)
            for name, path in back.items():
                reports[name].append(splinewave("compare", picture, path))
        rows = [
            [
                name,
                *(f"{statistics.mean(r[key] for r in own):.2f}" for key in ("psnr", "ssimulacra2")),
            ]
            for name, own in reports.items()
        ]
        print_table([f"{statistics.mean(rates):.2f} bpp", "PSNR", "SSIMULACRA 2"], rows)


def crops(pictures: list[Path], folder: Path) -> None:
    """Writes crops.png: the original, AVIF, JPEG 2000, fast and best, at the lower rate."""
    side = 256
    sheet = Image.new("RGB", (5 * side, len(pictures) * side))
    for row, picture in enumerate(pictures):
        for column, path in enumerate(
            [picture, *decoded(picture, QUANTISERS[0], folder)[1].values()]
        ):
            image = Image.open(path)
            left, top = (image.width - side) // 2, (image.height - side) // 2
            sheet.paste(
                image.crop((left, top, left + side, top + side)), (column * side, row * side)
            )
    sheet.save("crops.png")


if __name__ == "__main__":
    run_job(__doc__, scores, crops)
