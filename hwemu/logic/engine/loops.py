"""The engine's loops that are no circuits, as LLVM assembly. The NumPy engine says the same more briefly.

Every compiled function is `run`, and takes four pointers and a count above 0, so that one loop can call them all.
"""

from hwemu.logic.laws import BASE, DIGIT_BITS, STEPS_A_WORD, Strikes
from hwemu.logic.routine import LANES, ROW_BYTES, STATE_ROWS, WORDS

_PLANE = f"<{WORDS} x i64>"
_STATE = "abcn"
# A product with the spreader has bit k of a number of up to seven bits as the low bit of its byte k.
_SPREAD_BITS = 7
_SPREADER = sum(1 << 7 * k for k in range(_SPREAD_BITS))
_LOW_BIT_OF_EACH_BYTE = 0x0101010101010101

CHAIN = """
define void @run(ptr %calls, ptr %0, ptr %1, ptr %2, i64 %count) nounwind {
entry:
  br label %loop
loop:
  %i = phi i64 [0, %entry], [%i1, %loop]
  %place = getelementptr {ptr, ptr, ptr, ptr, ptr, i64}, ptr %calls, i64 %i
  %call = load {ptr, ptr, ptr, ptr, ptr, i64}, ptr %place
  %function = extractvalue {ptr, ptr, ptr, ptr, ptr, i64} %call, 0
  %a = extractvalue {ptr, ptr, ptr, ptr, ptr, i64} %call, 1
  %b = extractvalue {ptr, ptr, ptr, ptr, ptr, i64} %call, 2
  %c = extractvalue {ptr, ptr, ptr, ptr, ptr, i64} %call, 3
  %d = extractvalue {ptr, ptr, ptr, ptr, ptr, i64} %call, 4
  %n = extractvalue {ptr, ptr, ptr, ptr, ptr, i64} %call, 5
  call void %function(ptr %a, ptr %b, ptr %c, ptr %d, i64 %n)
  %i1 = add i64 %i, 1
  %done = icmp eq i64 %i1, %count
  br i1 %done, label %exit, label %loop
exit:
  ret void
}
"""

XORS = f"""
define void @run(ptr %rows, ptr noalias %targets, ptr noalias %starts, ptr noalias %sources, i64 %count) nounwind {{
entry:
  br label %line
line:
  %i = phi i64 [0, %entry], [%i1, %write]
  %first = phi i32 [0, %entry], [%end, %write]
  %i1 = add i64 %i, 1
  %at_end = getelementptr i32, ptr %starts, i64 %i1
  %end = load i32, ptr %at_end
  %empty = icmp eq i32 %first, %end
  br i1 %empty, label %write, label %term
term:
  %j = phi i32 [%first, %line], [%j1, %term]
  %sum = phi {_PLANE} [zeroinitializer, %line], [%sum1, %term]
  %at_source = getelementptr i32, ptr %sources, i32 %j
  %source = load i32, ptr %at_source
  %from = getelementptr {_PLANE}, ptr %rows, i32 %source
  %plane = load {_PLANE}, ptr %from
  %sum1 = xor {_PLANE} %sum, %plane
  %j1 = add nsw i32 %j, 1
  %last = icmp eq i32 %j1, %end
  br i1 %last, label %write, label %term
write:
  %result = phi {_PLANE} [zeroinitializer, %line], [%sum1, %term]
  %at_target = getelementptr i32, ptr %targets, i64 %i
  %target = load i32, ptr %at_target
  %to = getelementptr {_PLANE}, ptr %rows, i32 %target
  store {_PLANE} %result, ptr %to
  %done = icmp eq i64 %i1, %count
  br i1 %done, label %exit, label %line
exit:
  ret void
}}
"""


def _drawing(kind: str, draws: int, *, before: str, phis: str, body: str, again: str = "", after: str = "") -> str:
    """A loop whose body has `%raw0`, `%raw1`, … from SFC64, of this type, and ends it by setting `%done`.

    The generator's words are in the first rows of `%state`. `before` must end in the block `%ready`.
    `again` runs before each further pass.
    """
    one, by = ("1", "{}") if kind == "i64" else ("splat (i64 1)", "splat (i64 {})")
    steps = "".join(
        f"""
  %sum{k} = add {kind} %a{k}, %b{k}
  %raw{k} = add {kind} %sum{k}, %n{k}
  %n{k + 1} = add {kind} %n{k}, {one}
  %b_down{k} = lshr {kind} %b{k}, {by.format(11)}
  %a{k + 1} = xor {kind} %b{k}, %b_down{k}
  %c_up{k} = shl {kind} %c{k}, {by.format(3)}
  %b{k + 1} = add {kind} %c{k}, %c_up{k}
  %high{k} = shl {kind} %c{k}, {by.format(24)}
  %low{k} = lshr {kind} %c{k}, {by.format(40)}
  %rotated{k} = or {kind} %high{k}, %low{k}
  %c{k + 1} = add {kind} %rotated{k}, %raw{k}"""
        for k in range(draws)
    )
    loads = "".join(
        f"\n  %at_{w} = getelementptr {_PLANE}, ptr %state, i64 {row}\n  %first_{w} = load {kind}, ptr %at_{w}"
        for row, w in enumerate(_STATE)
    )
    carried = "".join(f"\n  %{w}0 = phi {kind} [%first_{w}, %ready], [%{w}{draws}, %again]" for w in _STATE)
    stores = "".join(f"\n  store {kind} %{w}{draws}, ptr %at_{w}" for w in _STATE)
    return f"""
define void @run(ptr noalias %state, ptr noalias %room, ptr noalias %tables, ptr %0, i64 %count) nounwind {{
entry:{loads}{before}
loop:{carried}{phis}{steps}{body}
  br i1 %done, label %leave, label %again
again:{again}
  br label %loop
leave:{stores}{after}
  ret void
}}
"""


def _counted(kind: str, draws: int, body: str) -> str:
    before = "\n  br label %ready\nready:\n  br label %loop"
    phis = "\n  %i = phi i64 [0, %ready], [%i1, %again]"
    ending = "\n  %i1 = add i64 %i, 1\n  %done = icmp eq i64 %i1, %count"
    return _drawing(kind, draws, before=before, phis=phis, body=body + ending)


def coins_text() -> str:
    body = f"\n  %place = getelementptr {_PLANE}, ptr %room, i64 %i\n  store {_PLANE} %raw0, ptr %place"
    return _counted(_PLANE, 1, body)


def orders_text(count: int) -> str:
    body = f"\n  %order = getelementptr [{count} x i8], ptr %room, i64 %i\n  store i8 0, ptr %order"
    for i in range(1, count):
        word, used = divmod(i - 1, STEPS_A_WORD)
        body += f"""
  %rest{i} = and i64 {f"%product{i - 1}" if used else f"%raw{word}"}, {(1 << 56) - 1}
  %product{i} = mul i64 %rest{i}, {i + 1}
  %place{i} = lshr i64 %product{i}, 56
  %from{i} = getelementptr i8, ptr %order, i64 %place{i}
  %to{i} = getelementptr i8, ptr %order, i64 {i}
  %moved{i} = load i8, ptr %from{i}
  store i8 %moved{i}, ptr %to{i}
  store i8 {i}, ptr %from{i}"""
    return _counted("i64", -(-(count - 1) // STEPS_A_WORD), body)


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


def _next_strike(law: Strikes) -> str:
    """`%next_site` and `%next_pattern`. Where the gap is too long for its digits, the pattern is 0."""
    top = law.digits - 1
    text = "".join(map(_outcome, range(law.digits + bool(law.weights))))
    text += f"""
  %struck = icmp ne i64 %outcome{top}, {BASE - 1}
  %mask = sext i1 %struck to i64
  %near0 = add i64 0, 1"""
    for k in range(top):
        text += f"\n  %digit{k} = shl i64 %outcome{k}, {DIGIT_BITS * k}\n  %near{k + 1} = add i64 %near{k}, %digit{k}"
    if law.weights:
        text += f"""
  %at_choice = getelementptr [{BASE} x i64], ptr %tables, i64 {top + 2}, i64 %outcome{top + 1}
  %choice = load i64, ptr %at_choice"""
    elif law.choices == 1:
        text += f"\n  %choice = add i64 0, {law.largest_pattern}"
    elif law.choices < law.skipped:
        text += f"""
  %index = urem i64 %raw{top + (law.width > 1)}, {law.choices}
  %choice = add i64 %index, 1"""
    else:
        text += f"""
  %index = urem i64 %raw{top + (law.width > 1)}, {law.choices}
  %plain = add i64 %index, 1
  %past = icmp uge i64 %plain, {law.skipped}
  %skip = zext i1 %past to i64
  %choice = add i64 %plain, %skip"""
    return f"""{text}
  %near = and i64 %near{top}, %mask
  %far = shl i64 %outcome{top}, {DIGIT_BITS * top}
  %step = add i64 %far, %near
  %next_site = add i64 %site, %step
  %next_pattern = and i64 %choice, %mask"""


def _strike(law: Strikes, name: str) -> str:
    """Sets the bits of `%<name>_pattern` in the lane of `%<name>_site`, a byte of each plane at a time."""
    text = f"""
  %{name}_word = lshr i64 %{name}_site, {LANES.bit_length() - 1}
  %{name}_octet = lshr i64 %{name}_site, 3
  %{name}_rows = mul i64 %{name}_word, {(law.width - 1) * ROW_BYTES}
  %{name}_byte = add i64 %{name}_octet, %{name}_rows
  %{name}_place = getelementptr i8, ptr %room, i64 %{name}_byte
  %{name}_lane = and i64 %{name}_site, 7"""
    for k in range(law.largest_pattern.bit_length()):
        group, member = divmod(k, _SPREAD_BITS)
        if law.width == 1:
            text += f"\n  %{name}_set0 = shl i64 %{name}_pattern, %{name}_lane"
        elif member:
            text += f"\n  %{name}_set{k} = lshr i64 %{name}_set{k - 1}, 8"
        else:
            text += f"""
  %{name}_down{k} = lshr i64 %{name}_pattern, {group * _SPREAD_BITS}
  %{name}_group{k} = and i64 %{name}_down{k}, {(1 << _SPREAD_BITS) - 1}
  %{name}_copies{k} = mul i64 %{name}_group{k}, {_SPREADER}
  %{name}_spread{k} = and i64 %{name}_copies{k}, {_LOW_BIT_OF_EACH_BYTE}
  %{name}_set{k} = shl i64 %{name}_spread{k}, %{name}_lane"""
        text += f"""
  %{name}_low{k} = trunc i64 %{name}_set{k} to i8
  %{name}_at{k} = getelementptr i8, ptr %{name}_place, i64 {k * ROW_BYTES}
  %{name}_old{k} = load i8, ptr %{name}_at{k}
  %{name}_new{k} = or i8 %{name}_old{k}, %{name}_low{k}
  store i8 %{name}_new{k}, ptr %{name}_at{k}"""
    return text


def strikes_text(law: Strikes) -> str:
    """Clears `count` words and strikes them. After the generator, the state holds the next site and its pattern."""
    before = f"""
  %at_site = getelementptr {_PLANE}, ptr %state, i64 {STATE_ROWS}
  %at_pattern = getelementptr i64, ptr %at_site, i64 1
  %first_site = load i64, ptr %at_site
  %first_pattern = load i64, ptr %at_pattern
  %end = mul i64 %count, {LANES}
  br label %clear
clear:
  %j = phi i64 [0, %entry], [%j1, %clear]
  %cleared = getelementptr [{law.width} x {_PLANE}], ptr %room, i64 %j
  store [{law.width} x {_PLANE}] zeroinitializer, ptr %cleared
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
  %unstarted = icmp slt i64 %first_site, 0
  br i1 %unstarted, label %ready, label %carried
carried:{_strike(law, "first")}
  br label %ready
ready:
  br label %loop"""
    phis = "\n  %site = phi i64 [%first_site, %ready], [%next_site, %again]"
    body = f"{_next_strike(law)}\n  %done = icmp sge i64 %next_site, %end"
    after = """
  %left = sub i64 %next_site, %end
  store i64 %left, ptr %at_site
  store i64 %next_pattern, ptr %at_pattern"""
    draws = law.digits + (law.width > 1)
    return _drawing("i64", draws, before=before, phis=phis, body=body, again=_strike(law, "next"), after=after)
