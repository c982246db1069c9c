#!/usr/bin/env python3
"""Measures compression from real files, header included, and prints Markdown tables."""

import argparse
import csv
import math
import statistics
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.interpolate import PchipInterpolator

from common import pictures, print_table, run, save_mosaic, splinewave

# Points of (PSNR, bits per pixel), by picture.
Curves = dict[str, list[tuple[float, float]]]

RATES = [0.25, 0.5, 1.0, 2.0]


def psnr(original: Path, decoded: Path) -> float:
    """Computed here, so that the program under test does not grade itself."""
    first = Image.open(original)
    second = Image.open(decoded).convert(first.mode)
    error = np.mean((np.asarray(first, np.float64) - np.asarray(second, np.float64)) ** 2)
    return 10 * math.log10(255**2 / error) if error else math.inf


def decoded_psnr(picture: Path, file: Path, *options: object) -> float:
    back = file.with_suffix(".pnm")
    splinewave("decompress", file, "-o", back, *options)
    return psnr(picture, back)


def round_trip(picture: Path, work: Path, *options: object) -> tuple[float, float]:
    """The PSNR and bits per pixel of one file."""
    file = work / "trip.spw"
    rate = float(splinewave("compress", picture, "-o", file, *options)["bpp"])
    return decoded_psnr(picture, file), rate


def openjpeg(picture: Path, work: Path, rate: float) -> tuple[float, float]:
    image, file, back = Image.open(picture), work / "peer.j2k", work / "peer.png"
    ratio = 8 * len(image.getbands()) / rate
    image.save(work / "peer.pnm")
    run("opj_compress", "-i", work / "peer.pnm", "-o", file, "-I", "-r", ratio)
    run("opj_decompress", "-i", file, "-o", back)
    return psnr(picture, back), 8 * file.stat().st_size / (image.width * image.height)


def change_in_bytes(ours: list[tuple[float, float]], peer: list[tuple[float, float]]) -> float:
    """The Bjøntegaard rate in percent, over the PSNR range that both curves cover."""
    curves = [sorted(dict(curve).items()) for curve in (ours, peer)]
    curves = [[point for point in curve if math.isfinite(point[0])] for curve in curves]
    low, high = max(curve[0][0] for curve in curves), min(curve[-1][0] for curve in curves)
    areas = []
    for curve in curves:
        levels, rates = zip(*curve, strict=True)
        areas.append(PchipInterpolator(levels, np.log(rates)).integrate(low, high))
    return 100 * math.expm1((areas[0] - areas[1]) / (high - low))


def peers(arguments: argparse.Namespace, work: Path) -> None:
    """Bytes at equal PSNR against OpenJPEG, or against the curves of a CSV file."""
    files = pictures(arguments.pictures)
    options = ["--effort", arguments.effort]
    options += ["--wavelet", arguments.wavelet] if arguments.wavelet else []
    ours = {f.stem: [round_trip(f, work, "--bpp", r, *options) for r in RATES] for f in files}
    others: dict[str, Curves] = defaultdict(lambda: defaultdict(list))
    if arguments.csv:
        with arguments.csv.open(encoding="utf-8-sig") as table:
            for row in csv.DictReader(table):
                others[row["codec"]][row["image"]].append((float(row["psnr"]), float(row["bpp"])))
    else:
        for file in files:
            others["jpeg2000"][file.stem] = [openjpeg(file, work, r) for r in [0.125, *RATES, 3]]
    rows = []
    for codec, curves in others.items():
        changes = [change_in_bytes(curve, curves[name]) for name, curve in ours.items()]
        figures = statistics.mean(changes), statistics.median(changes), min(changes), max(changes)
        rows.append([codec, *(f"{figure:+.1f}%" for figure in figures)])
    print_table(["Against", "Mean", "Median", "Best picture", "Worst picture"], rows)


def paper(arguments: argparse.Namespace, work: Path) -> None:
    """PSNR in the layout of the paper's tables: six levels, ratios 10 to 50."""
    wavelets = ["b97", "cs3", "cs4", "cs5", "ds3", "ds4", "bs3"]
    for file in pictures(arguments.pictures):
        rows = []
        for ratio in range(10, 51, 10):
            options = ["--effort", arguments.effort, "--ratio", ratio, "--levels", 6, "--wavelet"]
            cells = [round_trip(file, work, *options, wavelet)[0] for wavelet in wavelets]
            rows.append([str(ratio), *(f"{cell:.2f}" for cell in cells)])
        print_table([f"{file.stem}, ratio", *wavelets], rows)


def prefixes(arguments: argparse.Namespace, work: Path) -> None:
    """What a prefix of a 1 bpp file loses against a file made for its size."""
    files = pictures(arguments.pictures)
    if arguments.mosaic:
        save_mosaic(files, work / "mosaic.ppm")
        files = [work / "mosaic.ppm"]
    losses, effort = [], ["--effort", arguments.effort]
    for file in files:
        whole = work / "whole.spw"
        size = splinewave("compress", file, "-o", whole, "--bpp", 1, *effort)["bytes"]
        for cut in (int(size * 0.8**step) for step in range(1, 21)):
            made = round_trip(file, work, "--size", cut, *effort)[0]
            losses.append(made - decoded_psnr(file, whole, "--bytes", cut))
    figures = [f"{figure:.2f} dB" for figure in (statistics.mean(losses), max(losses))]
    over = sum(loss > 0.5 for loss in losses)
    print_table(["Cuts", "Mean", "Worst", "Over 0.5 dB"], [[str(len(losses)), *figures, str(over)]])


def qualities(arguments: argparse.Namespace, work: Path) -> None:
    """The mean size and PSNR at some values of -q."""
    rows = []
    for quality in (1, 10, 25, 50, 75, 90, 100):
        points = [
            round_trip(file, work, "-q", quality, "--effort", arguments.effort)
            for file in pictures(arguments.pictures)
        ]
        level, rate = (statistics.mean(column) for column in zip(*points, strict=True))
        rows.append([str(quality), f"{rate:.2f}", f"{level:.1f}"])
    print_table(["-q", "bpp", "PSNR"], rows)


def lossless(arguments: argparse.Namespace, work: Path) -> None:
    """The mean size of lossless files, each checked by decoding."""
    points = [
        round_trip(file, work, "--lossless", "--effort", arguments.effort)
        for file in pictures(arguments.pictures)
    ]
    exact = sum(math.isinf(level) for level, _ in points)
    rate = statistics.mean(rate for _, rate in points)
    print_table(["Exact", "bpp"], [[f"{exact} of {len(points)}", f"{rate:.3f}"]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    for job in (peers, paper, prefixes, qualities, lossless):
        command = commands.add_parser(job.__name__, help=job.__doc__)
        command.add_argument("pictures", type=Path, help="8-bit PNG files: a folder, or one")
        command.add_argument("--effort", default="fast")
        command.set_defaults(job=job)
    commands.choices["peers"].add_argument("--csv", type=Path, help="codec,image,bpp,psnr")
    commands.choices["peers"].add_argument("--wavelet")
    commands.choices["prefixes"].add_argument("--mosaic", action="store_true", help="join them")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        arguments.job(arguments, Path(folder))


if __name__ == "__main__":
    main()
