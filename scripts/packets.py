#!/usr/bin/env python3
"""Measures `splinewave pack` and `unpack`, and prints Markdown tables."""

import statistics
import time
from pathlib import Path

from common import print_table, run_job, splinewave

LOSSES = [0.0, 0.1, 0.3, 0.5, 0.7]
SEEDS = 10


def row(label: str, columns: list[list[float]]) -> list[str]:
    return [label, *(f"{statistics.mean(column):.2f}" for column in columns)]


def quality(pictures: list[Path], folder: Path) -> None:
    """Mean PSNR by loss in 192 packets of 256 bytes, beside the forecast."""
    sent, heard, file = (folder / name for name in ("sent.spk", "heard.spk", "heard.spw"))
    rows = []
    for planned in (0.1, 0.3):
        measured: list[list[float]] = [[] for _ in LOSSES]
        forecast: list[list[float]] = [[] for _ in LOSSES]
        for index, picture in enumerate(pictures):
            report = splinewave("pack", picture, "-o", sent, "--packets", 192, "--loss", planned)
            expected = {entry["loss"]: entry["psnr"] for entry in report["expected"]}
            known: dict[int, float] = {}
            for column, loss in enumerate(LOSSES):
                forecast[column].append(expected[loss])
                for seed in range(index * SEEDS, (index + 1) * SEEDS):
                    splinewave("channel", sent, "-o", heard, "--loss", loss, "--seed", seed)
                    size = splinewave("unpack", heard, "-o", file)["bytes"]
                    if size not in known:
                        known[size] = splinewave("compare", picture, file)["psnr"]
                    measured[column].append(known[size])
        rows += [row(f"`--loss {planned}`", measured), row("Its forecast", forecast)]
    print_table(["Packets lost", *(f"{loss:.0%}" for loss in LOSSES)], rows)


def seconds(*command: object) -> float:
    start = time.perf_counter()
    splinewave(*command)
    return time.perf_counter() - start


def speed(pictures: list[Path], folder: Path) -> None:
    """Whole processes on the first picture, in turns with compressing to the same size."""
    picture, sent, heard = pictures[0], folder / "sent.spk", folder / "heard.spk"
    rows = []
    for packets, size in [(192, 256), (1000, 51), (10_000, 256), (65_535, 256)]:
        runs = []
        for _ in range(15 if packets <= 1000 else 3):
            pack = seconds("pack", picture, "-o", sent, "--packets", packets, "--packet-size", size)
            plain = seconds("compress", picture, "-o", folder / "x.spw", "--size", packets * size)
            splinewave("channel", sent, "-o", heard, "--loss", 0.2)
            runs.append((pack, pack / plain, seconds("unpack", heard, "-o", folder / "x.ppm")))
        pack, ratio, unpack = (statistics.median(column) for column in zip(*runs, strict=True))
        rows.append([f"{packets} x {size}", f"{pack:.3f} s", f"{ratio:.2f}", f"{unpack:.3f} s"])
    print_table(["Packets", "Pack", "Pack / compress", "Unpack"], rows)


if __name__ == "__main__":
    run_job(__doc__, quality, speed)
