"""Pictures over a link that loses packets."""

import statistics

from common import (
    PROGRAM,
    Corpus,
    bench,
    mean,
    named,
    print_means,
    print_table,
    reports,
    seconds,
    splinewave,
)

PLANS = [0.1, 0.3]
LOSSES = [0.0, 0.1, 0.3, 0.5, 0.7]


def protection(corpus: Corpus) -> None:
    """Mean PSNR by loss in 192 packets of 256 bytes, and the forecast that `pack` prints."""
    photos = named(corpus.photos, *(f"kodim{n:02}" for n in (1, 3, 4, 5, 7, 8, 9, 11)))
    options = ["--loss", ",".join(map(str, PLANS)), "--lost", ",".join(map(str, LOSSES))]
    results = bench("packets", *photos, *options, "--trials", 100)
    results = [one | {"row": f"{one['protection']} {one['planned'] or ''}"} for one in results]
    print_means("Packets lost", results, "row", "lost", 2)
    rows = []
    for plan in PLANS:
        packed = reports("pack", *photos, "-o", corpus.work, "--packets", 192, "--loss", plan)
        entries = [entry for report in packed for entry in report["expected"]]
        cells = [mean(it["psnr"] for it in entries if it["loss"] == loss) for loss in LOSSES]
        rows.append([f"--loss {plan}", *cells])
    print_table(["Forecast", *map(str, LOSSES)], rows)


def packing(corpus: Corpus) -> None:
    """Whole processes on one photo, in turns with compressing to the same size."""
    photo, rows = named(corpus.photos, "kodim05")[0], []
    sent, heard, file, back = (corpus.work / it for it in ("a.spk", "b.spk", "a.spw", "a.ppm"))
    for packets, size in [(192, 256), (1000, 51), (10_000, 256), (65_535, 256)]:
        runs, options = [], ["--packets", packets, "--packet-size", size]
        for _ in range(15 if packets <= 1000 else 3):
            pack = seconds(PROGRAM, "pack", photo, "-fo", sent, *options)
            plain = seconds(PROGRAM, "compress", photo, "-fo", file, "--size", packets * size)
            splinewave("channel", sent, "-o", heard, "--loss", 0.2)
            runs.append((pack, pack / plain, seconds(PROGRAM, "unpack", heard, "-fo", back)))
        pack, ratio, unpack = (statistics.median(column) for column in zip(*runs, strict=True))
        rows.append([f"{packets} x {size}", f"{pack:.3f} s", f"{ratio:.2f}", f"{unpack:.3f} s"])
    print_table(["Packets", "Pack", "Pack / compress", "Unpack"], rows)
