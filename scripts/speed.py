#!/usr/bin/env python3
"""Times whole processes at 1 bpp on two threads, side by side with JPEG 2000 programs.

A folder is joined into a mosaic: the 24 Kodak images give 3072x3072.
"""

import argparse
import shutil
import statistics
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

from PIL import Image

from common import PROGRAM, peak_bytes, pictures, print_table, run, save_mosaic


@dataclass
class Job:
    """A command that writes `output`, and what it took in each run."""

    command: list[object]
    output: Path
    seconds: list[float] = field(default_factory=list)

    def time(self) -> None:
        self.output.unlink(missing_ok=True)
        start = time.perf_counter()
        run(*self.command)
        self.seconds.append(time.perf_counter() - start)

    def peak_bytes(self) -> int:
        self.output.unlink()
        return peak_bytes(*self.command)

    def ratio_to(self, other: "Job") -> float:
        """The median over runs that followed each other closely, so that drift cancels."""
        return statistics.median(a / b for a, b in zip(self.seconds, other.seconds, strict=True))


def openjph_step(source: Path, size: int) -> float:
    """OpenJPH has no size target, so bisect for the step that gives `size` bytes."""
    fine, coarse, output = 1e-4, 0.5, source.with_suffix(".j2c")
    for _ in range(10):
        step = (fine * coarse) ** 0.5
        run("ojph_compress", "-i", source, "-o", output, "-qstep", step)
        fine, coarse = (step, coarse) if output.stat().st_size > size else (fine, step)
    return coarse


def jobs(source: Path, pixels: int, threads: int, effort: str) -> dict[str, tuple[Job, Job]]:
    """The encoder and decoder of splinewave, and of each peer that is installed."""
    ours, back = source.with_suffix(".spw"), source.with_name("back.ppm")
    found = {
        "splinewave": (
            Job([PROGRAM, "compress", source, "--bpp", 1, "--effort", effort, "-j", threads], ours),
            Job([PROGRAM, "decompress", ours, "-o", back, "-j", threads], back),
        )
    }
    peers: list[tuple[str, str, str, list[object]]] = [
        ("Grok", "grk_compress", "grk_decompress", ["-H", threads]),
        ("OpenJPEG", "opj_compress", "opj_decompress", ["-threads", threads]),
        ("OpenJPH", "ojph_compress", "ojph_expand", []),
    ]
    for name, encoder, decoder, flags in peers:
        if not shutil.which(encoder):
            print(f"{name} is left out: {encoder} is not installed")
            continue
        rate: list[object] = ["-I", "-r", 24]
        if name == "OpenJPH":
            rate = ["-qstep", openjph_step(source, pixels // 8)]
        file = source.with_name(f"{name}.j2c")
        found[name] = (
            Job([encoder, "-i", source, "-o", file, *rate, *flags], file),
            Job([decoder, "-i", file, "-o", back, *flags], back),
        )
    if effort == "best" and shutil.which("avifenc"):
        # It reads no PPM. This quantiser gives about 1 bpp on photographs.
        Image.open(source).save(png := source.with_suffix(".png"), compress_level=0)
        file, raw = source.with_suffix(".avif"), source.with_suffix(".y4m")
        found["AVIF"] = (
            Job(["avifenc", "-s", 6, "-j", threads, "--min", 24, "--max", 24, png, file], file),
            Job(["avifdec", "-j", threads, file, raw], raw),
        )
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pictures", type=Path, help="a folder of PNG files, or one picture")
    parser.add_argument("--runs", type=int, default=15)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--effort", default="fast")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "source.ppm"
        save_mosaic(pictures(arguments.pictures), source)
        width, height = Image.open(source).size
        codecs = jobs(source, width * height, arguments.threads, arguments.effort)
        for _ in range(arguments.runs):
            for direction in (0, 1):
                for pair in codecs.values():
                    pair[direction].time()

        print(f"{width}x{height}, {arguments.threads} threads, median of {arguments.runs} runs\n")
        header = ["Codec", "bpp"]
        for name in ("Encode", "Decode"):
            header += [name, "Ours / theirs", "Peak bytes per pixel"]
        rows = []
        for name, pair in codecs.items():
            row = [name, f"{8 * pair[0].output.stat().st_size / (width * height):.3f}"]
            for job, ours in zip(pair, codecs["splinewave"], strict=True):
                row += [
                    f"{1000 * statistics.median(job.seconds):.0f} ms",
                    "" if job is ours else f"{ours.ratio_to(job):.2f}",
                    f"{job.peak_bytes() / (width * height):.1f}",
                ]
            rows.append(row)
        print_table(header, rows)


if __name__ == "__main__":
    main()
