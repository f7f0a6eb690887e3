"""The loop that draws rare faults by the gaps between them, as LLVM assembly.

A site is one lane of one word of the noise. At high rates this loop is most of a decoder's time.
"""

from hwemu.logic.engine.distributions import BASE, DIGIT_BITS, RareFaults
from hwemu.logic.engine.loops import PLANE, drawing_loop
from hwemu.logic.engine.routine import LANES, ROW_BYTES, STATE_ROWS

_SPREAD_BITS = 7
"""One product spreads so many bits of a pattern, each to the low bit of a byte of its own."""


def rare_faults_text(distribution: RareFaults) -> str:
    """Clears `count` words and strikes them. After the generator, the state holds the next site and its pattern."""
    before = f"""
  %at_site = getelementptr {PLANE}, ptr %state, i64 {STATE_ROWS}
  %at_pattern = getelementptr i64, ptr %at_site, i64 1
  %first_site = load i64, ptr %at_site
  %first_pattern = load i64, ptr %at_pattern
  %end = mul i64 %count, {LANES}
  br label %clear
clear:
  %j = phi i64 [0, %entry], [%j1, %clear]
  %cleared = getelementptr [{distribution.width} x {PLANE}], ptr %buffer, i64 %j
  store [{distribution.width} x {PLANE}] zeroinitializer, ptr %cleared
  %j1 = add i64 %j, 1
  %all_clear = icmp eq i64 %j1, %count
  br i1 %all_clear, label %compare, label %clear
compare:
  %beyond = icmp sge i64 %first_site, %end
  br i1 %beyond, label %spared, label %begin
spared:
  %later = sub i64 %first_site, %end
  store i64 %later, ptr %at_site
  ret void
begin:
  %nothing_carried = icmp eq i64 %first_pattern, 0
  br i1 %nothing_carried, label %ready, label %carried
carried:{_strike(distribution, "first")}
  br label %ready
ready:
  br label %loop"""
    phis = "\n  %site = phi i64 [%first_site, %ready], [%following, %again]"
    top = distribution.digits - 1
    body = f"""{_outcome(top)}
  %far = shl i64 %outcome{top}, {DIGIT_BITS * top}
  %far_site = add i64 %site, %far
  %too_far = icmp eq i64 %outcome{top}, {BASE - 1}
  br i1 %too_far, label %quiet, label %struck, !prof !{{!"branch_weights", i32 1, i32 1000}}
quiet:
  %quiet_beyond = icmp sge i64 %far_site, %end
  br i1 %quiet_beyond, label %leave, label %onward
struck:{_next_site(distribution)}{_next_pattern(distribution)}
  %next_beyond = icmp sge i64 %next_site, %end
  br i1 %next_beyond, label %leave, label %strike
strike:{_strike(distribution, "next")}
  br label %onward
onward:
  %following = phi i64 [%far_site, %quiet], [%next_site, %strike]
  br label %again"""
    after = """
  %last_site = phi i64 [%far_site, %quiet], [%next_site, %struck]
  %last_pattern = phi i64 [0, %quiet], [%next_pattern, %struck]
  %left = sub i64 %last_site, %end
  store i64 %left, ptr %at_site
  store i64 %last_pattern, ptr %at_pattern"""
    return drawing_loop(
        "i64", distribution.digits + (distribution.width > 1), before=before, phis=phis, body=body, after=after
    )


def _outcome(k: int) -> str:
    """`%outcome<k>`, from that raw word and that alias table."""
    return f"""
  %column{k} = and i64 %raw{k}, {BASE - 1}
  %at_entry{k} = getelementptr [{BASE} x i64], ptr %tables, i64 {k}, i64 %column{k}
  %entry{k} = load i64, ptr %at_entry{k}
  %chance{k} = or i64 %raw{k}, {BASE - 1}
  %kept{k} = icmp ult i64 %chance{k}, %entry{k}
  %either{k} = select i1 %kept{k}, i64 %raw{k}, i64 %entry{k}, !unpredictable !{{}}
  %outcome{k} = and i64 %either{k}, {BASE - 1}"""


def _next_site(distribution: RareFaults) -> str:
    """`%next_site`, from `%far_site` and the gap's lower digits."""
    text = "\n  %near0 = add i64 0, 1"
    for k in range(distribution.digits - 1):
        text += f"""{_outcome(k)}
  %digit{k} = shl i64 %outcome{k}, {DIGIT_BITS * k}
  %near{k + 1} = add i64 %near{k}, %digit{k}"""
    return f"{text}\n  %next_site = add i64 %far_site, %near{distribution.digits - 1}"


def _next_pattern(distribution: RareFaults) -> str:
    if distribution.weights:
        table = distribution.digits
        return f"""{_outcome(table)}
  %at_choice = getelementptr [{BASE} x i64], ptr %tables, i64 {table + 1}, i64 %outcome{table}
  %next_pattern = load i64, ptr %at_choice"""
    if distribution.choices == 1:
        return f"\n  %next_pattern = add i64 0, {distribution.largest_pattern}"
    text = f"\n  %index = urem i64 %raw{distribution.digits}, {distribution.choices}"
    if distribution.choices < distribution.skipped:
        return f"{text}\n  %next_pattern = add i64 %index, 1"
    return f"""{text}
  %plain = add i64 %index, 1
  %past = icmp uge i64 %plain, {distribution.skipped}
  %skip = zext i1 %past to i64
  %next_pattern = add i64 %plain, %skip"""


def _strike(distribution: RareFaults, name: str) -> str:
    """Sets the bits of `%<name>_pattern` in the lane of `%<name>_site`."""
    if distribution.width == 1:
        return f"""
  %{name}_word = lshr i64 %{name}_site, 6
  %{name}_lane = and i64 %{name}_site, 63
  %{name}_set = shl i64 1, %{name}_lane
  %{name}_at = getelementptr i64, ptr %buffer, i64 %{name}_word
  %{name}_old = load i64, ptr %{name}_at
  %{name}_new = or i64 %{name}_old, %{name}_set
  store i64 %{name}_new, ptr %{name}_at"""
    text = f"""
  %{name}_word = lshr i64 %{name}_site, {LANES.bit_length() - 1}
  %{name}_octet = lshr i64 %{name}_site, 3
  %{name}_rows = mul i64 %{name}_word, {(distribution.width - 1) * ROW_BYTES}
  %{name}_byte = add i64 %{name}_octet, %{name}_rows
  %{name}_place = getelementptr i8, ptr %buffer, i64 %{name}_byte
  %{name}_lane = and i64 %{name}_site, 7"""
    bits = distribution.largest_pattern.bit_length()
    for k in range(bits):
        if k % _SPREAD_BITS:
            text += f"\n  %{name}_set{k} = lshr i64 %{name}_set{k - 1}, 8"
        else:
            text += f"""
  %{name}_down{k} = lshr i64 %{name}_pattern, {k}
  %{name}_group{k} = and i64 %{name}_down{k}, {(1 << _SPREAD_BITS) - 1 if bits > k + _SPREAD_BITS else -1}
  %{name}_copies{k} = mul i64 %{name}_group{k}, {_every(7, bits - k)}
  %{name}_spread{k} = and i64 %{name}_copies{k}, {_every(8, bits - k)}
  %{name}_set{k} = shl i64 %{name}_spread{k}, %{name}_lane"""
        text += f"""
  %{name}_low{k} = trunc i64 %{name}_set{k} to i8
  %{name}_at{k} = getelementptr i8, ptr %{name}_place, i64 {k * ROW_BYTES}
  %{name}_old{k} = load i8, ptr %{name}_at{k}
  %{name}_new{k} = or i8 %{name}_old{k}, %{name}_low{k}
  store i8 %{name}_new{k}, ptr %{name}_at{k}"""
    return text


def _every(step: int, count: int) -> int:
    """A number with so many ones, this far apart."""
    return sum(1 << step * k for k in range(min(count, _SPREAD_BITS)))
