#!/bin/sh
# Stops with a status other than 0 at the first wrong bit.
set -eu
for degree in 7 8; do
    hwemu vectors cn --design design.toml --degree $degree --count 1000 -o golden >/dev/null
    iverilog -g2012 -P bench.DEGREE=$degree -o bench.vvp bench.sv stepped_cn.sv
    vvp -n bench.vvp
done
