"""The engine's loops that are no circuits, as LLVM assembly. `Engine` says what each does."""

from hwemu.logic.routine import LANES, ROW_BYTES, WORDS

_PLANE = f"<{WORDS} x i64>"

# SFC64, the generator that NumPy has under that name, in each word of a plane.
COINS = f"""
define void @run(ptr noalias %state, ptr noalias %planes, i64 %count) nounwind {{
entry:
  %at_b = getelementptr {_PLANE}, ptr %state, i64 1
  %at_c = getelementptr {_PLANE}, ptr %state, i64 2
  %at_n = getelementptr {_PLANE}, ptr %state, i64 3
  %a0 = load {_PLANE}, ptr %state
  %b0 = load {_PLANE}, ptr %at_b
  %c0 = load {_PLANE}, ptr %at_c
  %n0 = load {_PLANE}, ptr %at_n
  br label %loop
loop:
  %i = phi i64 [0, %entry], [%i1, %loop]
  %a = phi {_PLANE} [%a0, %entry], [%a1, %loop]
  %b = phi {_PLANE} [%b0, %entry], [%b1, %loop]
  %c = phi {_PLANE} [%c0, %entry], [%c1, %loop]
  %n = phi {_PLANE} [%n0, %entry], [%n1, %loop]
  %sum = add {_PLANE} %a, %b
  %raw = add {_PLANE} %sum, %n
  %n1 = add {_PLANE} %n, splat (i64 1)
  %b_down = lshr {_PLANE} %b, splat (i64 11)
  %a1 = xor {_PLANE} %b, %b_down
  %c_up = shl {_PLANE} %c, splat (i64 3)
  %b1 = add {_PLANE} %c, %c_up
  %high = shl {_PLANE} %c, splat (i64 24)
  %low = lshr {_PLANE} %c, splat (i64 40)
  %rotated = or {_PLANE} %high, %low
  %c1 = add {_PLANE} %rotated, %raw
  %place = getelementptr {_PLANE}, ptr %planes, i64 %i
  store {_PLANE} %raw, ptr %place, align 8
  %i1 = add i64 %i, 1
  %done = icmp eq i64 %i1, %count
  br i1 %done, label %exit, label %loop
exit:
  store {_PLANE} %a1, ptr %state
  store {_PLANE} %b1, ptr %at_b
  store {_PLANE} %c1, ptr %at_c
  store {_PLANE} %n1, ptr %at_n
  ret void
}}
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


def scatter_text(width: int) -> str:
    bits = "".join(
        f"""
  %down{k} = lshr i64 %pattern, {k}
  %bit{k} = and i64 %down{k}, 1
  %mask{k} = shl i64 %bit{k}, %lane
  %place{k} = getelementptr [{ROW_BYTES} x i8], ptr %first, i64 {k}
  %old{k} = load i64, ptr %place{k}
  %new{k} = or i64 %old{k}, %mask{k}
  store i64 %new{k}, ptr %place{k}"""
        for k in range(width)
    )
    return f"""
define void @run(ptr noalias %planes, ptr noalias %sites, ptr noalias %patterns, i64 %count) nounwind {{
entry:
  br label %loop
loop:
  %i = phi i64 [0, %entry], [%i1, %loop]
  %at_site = getelementptr i64, ptr %sites, i64 %i
  %site = load i64, ptr %at_site
  %at_pattern = getelementptr i64, ptr %patterns, i64 %i
  %pattern = load i64, ptr %at_pattern
  %word = udiv i64 %site, {LANES}
  %within = urem i64 %site, {LANES}
  %column = lshr i64 %within, 6
  %lane = and i64 %within, 63
  %first = getelementptr [{width * WORDS} x i64], ptr %planes, i64 %word, i64 %column{bits}
  %i1 = add i64 %i, 1
  %done = icmp eq i64 %i1, %count
  br i1 %done, label %exit, label %loop
exit:
  ret void
}}
"""
