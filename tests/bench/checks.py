"""diff's tests against its plain comparison, qc against meter, and how a suite scales."""

import os
import shutil
import subprocess

from frames import frame, sequence
from timing import ROOT, in_turns, mebibytes, row


def made_suite(count):
    """Copies of two small pairs that pass."""
    shutil.rmtree(f"suite{count}", ignore_errors=True)
    for side in "golden", "new":
        os.makedirs(f"suite{count}/{side}")
        for number in range(count):
            shutil.copy(ROOT / f"testdata/suite/{side}/t0{2 + number % 2 * 4}.exr", f"suite{count}/{side}/{number}.exr")
    return f"hdrgrade diff suite{count}/golden suite{count}/new --noise --html suite.html --junit suite.xml"


def checks(_):
    pair = f"hdrgrade diff {frame('hd')} {frame('hd', seed=2)} --mean-error 1"
    for seed in 1, 2:
        subprocess.run(["hdrgrade", frame("hd", seed=seed), "-o", f"checked{seed}.png"], check=True)
    pngs = "hdrgrade diff checked1.png checked2.png --mean-error 1"
    plain, noise, hdr, plain_png, ldr = in_turns(
        [pair, f"{pair} --noise", f"{pair} --flip 1", pngs, f"{pngs} --flip 1"], 7, 3)
    for name, time, base, most in [("--noise", noise, plain, 2), ("HDR-FLIP", hdr, plain, 6),
                                   ("LDR-FLIP of two PNGs", ldr, plain_png, 3)]:
        row(f"HD pair, {name}, over plain diff", f"{time * 1000:.0f} ms, plain {base * 1000:.0f} ms", time / base,
            most=most)

    for name, shot in [("24 HD frames", sequence(24)), ("One 4K frame", frame()),
                       ("The tunnel", ROOT / "testdata/tunnel/tunnel.####.exr")]:
        qc, meter = in_turns([f"hdrgrade qc {shot}", f"hdrgrade meter {shot}"], 9, 3)
        row(f"{name}, qc over meter", f"{qc * 1000:.0f} ms, meter {meter * 1000:.0f} ms", qc / meter, most=1)

    few, many = made_suite(200), made_suite(2000)
    short, long, alone = in_turns([few, many, f"{many} -j 1"], 5, 1)
    row("2,000 small pairs over 200, time", f"{long:.2f} s, {short:.2f} s", long / short, most=11)
    small, large = mebibytes(few), mebibytes(many)
    row("2,000 small pairs over 200, memory", f"{large:.1f} MiB, {small:.1f} MiB", large / small, most=1.1)
    if len(os.sched_getaffinity(0)) > 1:
        row("2,000 small pairs, all threads over one", f"{long:.2f} s, one {alone:.2f} s", alone / long, least=1.7)
    for count in 200, 2000:
        shutil.rmtree(f"suite{count}")
