"""The time and memory of `hwemu verify`. Run it as `python benchmarks/verify.py`; the RTL rows need Icarus."""

import shutil

from timing import command, report

TARGETED = ["", "--pa 0.01 --pc 0.01 --px 0.001 --nesting random", "--preset p1 --self-correct"]
LARGE = ["--bits 8 --degree 32 --pa 0.01 --pc 0.01", "--bits 32 --preset p2"]
ON_RTL = ["--unit cn --sim icarus", "--unit vn --preset p1 --sim icarus"]

for arguments in TARGETED + LARGE + ON_RTL * bool(shutil.which("iverilog")):
    seconds, megabytes = command("verify", *arguments.split())
    targeted = arguments in TARGETED
    report(f"verify {arguments}: seconds", seconds, at_most=30 if targeted else None)
    report(f"verify {arguments}: megabytes", megabytes, at_most=500 if targeted else None)
