"""How long it takes to prove the models in rtlmodels/."""

from timing import command, report

for arguments in (
    "adder --preset p1",
    "adder --preset p1 --width 32",
    "cn",
    "vn",
    "cn --preset p1",
    "vn --preset p1 --self-correct",
    "cn --cn min1min2 --degree 16 --bits 6",
    "vn --degree 6 --bits 8",
):
    report(f"prove {arguments}: seconds", command("prove", *arguments.split())[0])
