#!/usr/bin/env python3
"""Measures erasure recovery with `splinewave simulate`, and prints Markdown tables.

Each PSNR is a mean over the pictures and seeds. An exact picture counts as 99 dB, as do higher.
"""

import argparse
import statistics
import tempfile
from pathlib import Path
from typing import Any

from PIL import Image

from common import PROGRAM, peak_bytes, print_table, splinewave

EXACT = 99.0
RATES = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]


def level(psnr: float | None) -> float:
    return EXACT if psnr is None else min(psnr, EXACT)


def runs(arguments: argparse.Namespace, *options: object) -> list[dict[str, Any]]:
    return [
        splinewave("simulate", picture, "--seed", seed, *options)
        for picture in arguments.pictures
        for seed in range(1, arguments.seeds + 1)
    ]


def mean_psnr(reports: list[dict[str, Any]], key: str = "psnr") -> str:
    return f"{statistics.mean(level(report[key]) for report in reports):.1f}"


def erasures(arguments: argparse.Namespace) -> None:
    """PSNR by the share erased, as in the paper's Table 1.5."""
    options = ["--solver", "plain", "--iterations", arguments.plain] if arguments.plain else []
    rows = []
    for frame in arguments.frames.split(","):
        cells = [runs(arguments, "--frame", frame, "--erase", rate, *options) for rate in RATES]
        rows.append([frame, *map(mean_psnr, cells)])
    print_table(["Frame", *(f"{rate:.0%}" for rate in RATES)], rows)


def race(arguments: argparse.Namespace) -> None:
    """The median time that each solver takes to pass 33 dB with 60% erased."""
    rows = []
    for solver, iterations in [("prior", 400), ("plain", 6000)]:
        reports = runs(arguments, "--erase", 0.6, "--solver", solver, "--iterations", iterations)
        passed = [[step for step in r["history"] if level(step["psnr"]) > 33] for r in reports]
        firsts = [steps[0] for steps in passed if steps]
        medians = [statistics.median(step[k] for step in firsts) for k in ("iteration", "seconds")]
        rows.append([solver, f"{len(firsts)} of {len(reports)}", *(f"{m:.4g}" for m in medians)])
    print_table(["Solver", "Runs that pass", "Iterations", "Seconds"], rows)


def faults(arguments: argparse.Namespace) -> None:
    """The other faults of a link."""
    rows = []
    for options in [
        "--corrupt 0.05",
        "--corrupt 0.2",
        "--corrupt 0.05 --erase 0.3",
        "--erase 0.3 --burst 64",
        "--erase 0.6 --burst 64",
        "--drop-band BL1",
        "--drop-band HH1",
        "--drop-band LL4",
        "--step 8",
        "--step 8 --erase 0.5",
    ]:
        reports = runs(arguments, *options.split())
        bits = f"{statistics.mean(r['bpp'] for r in reports):.2f}" if reports[0]["bpp"] else ""
        rows.append([f"`{options}`", mean_psnr(reports, "psnr_damaged"), mean_psnr(reports), bits])
    print_table(["Options", "Damaged", "Recovered", "Bits per pixel"], rows)


def growth(arguments: argparse.Namespace) -> None:
    """Time and memory at 60% erased, on the first picture and on 2x5 copies of it."""
    tile, rows = Image.open(arguments.pictures[0]), []
    with tempfile.TemporaryDirectory() as folder:
        for across, down in [(1, 1), (5, 2)]:
            image = Image.new(tile.mode, (across * tile.width, down * tile.height))
            for index in range(across * down):
                image.paste(tile, (index % across * tile.width, index // across * tile.height))
            image.save(file := Path(folder) / "tiled.png")
            command, pixels = ["simulate", file, "--erase", 0.6], image.width * image.height
            seconds = statistics.median(splinewave(*command)["seconds"] for _ in range(3))
            figures = f"{seconds:.2f}", f"{1e6 * seconds / pixels:.1f}"
            memory = peak_bytes(PROGRAM, *command) / pixels
            rows.append([f"{image.width}x{image.height}", *figures, f"{memory:.0f}"])
    print_table(["Size", "Seconds", "Seconds per megapixel", "Peak bytes per pixel"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    for job in (erasures, race, faults, growth):
        command = commands.add_parser(job.__name__, help=job.__doc__)
        command.add_argument("pictures", type=Path, nargs="+")
        command.add_argument("--seeds", type=int, default=3)
        command.set_defaults(job=job)
    table = commands.choices["erasures"]
    table.add_argument("--frames", default="cs3,ds3,cs4-anti")
    table.add_argument("--plain", type=int, metavar="ITERATIONS", help="use the plain solver")
    arguments = parser.parse_args()
    arguments.job(arguments)


if __name__ == "__main__":
    main()
