"""What the measuring scripts share: the program under test, pictures and tables."""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from PIL import Image

PROGRAM = Path(__file__).resolve().parent.parent / "target" / "release" / "splinewave"


def run(*command: object) -> str:
    """Runs a command and returns its standard output. A failure ends the script."""
    words = [str(word) for word in command]
    try:
        done = subprocess.run(words, capture_output=True, text=True, check=False)
    except FileNotFoundError:
        sys.exit(f"{words[0]} is missing: see docs/measurements.md")
    if done.returncode != 0:
        sys.exit(f"{' '.join(words)} failed:\n{done.stderr}")
    return done.stdout


def peak_bytes(*command: object) -> int:
    """By GNU time: a child of this script would count the script's memory as its own."""
    with tempfile.NamedTemporaryFile("r") as report:
        run("time", "-f", "%M", "-o", report.name, *command)
        return 1024 * int(report.read())


def splinewave(*arguments: object) -> dict[str, Any]:
    """Runs the release build on one input, and returns its JSON report."""
    report: dict[str, Any] = json.loads(run(PROGRAM, *arguments, "--json", "--force"))
    return report


def pictures(path: Path) -> list[Path]:
    """The PNG files of a folder, or a single file."""
    found = sorted(path.glob("*.png")) if path.is_dir() else [path]
    if not found:
        sys.exit(f"{path} holds no PNG files")
    return found


def save_mosaic(tiles: list[Path], output: Path) -> None:
    """Saves pictures of one size, turned to landscape, four to a row."""
    columns = min(4, len(tiles))
    images = [Image.open(tile).convert("RGB") for tile in tiles]
    images = [
        image.transpose(Image.Transpose.ROTATE_90) if image.height > image.width else image
        for image in images
    ]
    width, height = images[0].size
    if len(images) % columns or any(image.size != (width, height) for image in images):
        sys.exit("a mosaic needs whole rows of four pictures, all of one size")
    mosaic = Image.new("RGB", (columns * width, len(images) // columns * height))
    for index, image in enumerate(images):
        mosaic.paste(image, (index % columns * width, index // columns * height))
    mosaic.save(output)


def print_table(header: list[str], rows: Iterable[list[str]]) -> None:
    """Prints a Markdown table."""
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(row) + " |")
    print()


def run_job(description: str | None, *jobs: Callable[[list[Path], Path], None]) -> None:
    """Runs the job that the command line names, on its pictures and in a temporary folder."""
    parser = argparse.ArgumentParser(description=description)
    commands = parser.add_subparsers(required=True)
    for job in jobs:
        command = commands.add_parser(job.__name__, help=job.__doc__)
        command.add_argument("pictures", type=Path, nargs="+")
        command.set_defaults(job=job)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        arguments.job(arguments.pictures, Path(folder))
