"""The engine's loops that are no circuits, as LLVM assembly. The NumPy engine says the same more briefly.

The assembly is text, here and for the gates. llvmlite's builder makes an object of every instruction and then prints
this same text, which is slow for a large netlist. It also has no `splat` for a vector of one value.

Every compiled function is `run`, and takes four pointers and a count above 0, so that one loop can call them all.
"""

from hwemu.logic.engine.distributions import STEPS_A_WORD
from hwemu.logic.engine.routine import WORDS

PLANE = f"<{WORDS} x i64>"
"""LLVM's type for one plane."""
_STATE = "abcn"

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
  %sum = phi {PLANE} [zeroinitializer, %line], [%sum1, %term]
  %at_source = getelementptr i32, ptr %sources, i32 %j
  %source = load i32, ptr %at_source
  %from = getelementptr {PLANE}, ptr %rows, i32 %source
  %plane = load {PLANE}, ptr %from
  %sum1 = xor {PLANE} %sum, %plane
  %j1 = add nsw i32 %j, 1
  %last = icmp eq i32 %j1, %end
  br i1 %last, label %write, label %term
write:
  %result = phi {PLANE} [zeroinitializer, %line], [%sum1, %term]
  %at_target = getelementptr i32, ptr %targets, i64 %i
  %target = load i32, ptr %at_target
  %to = getelementptr {PLANE}, ptr %rows, i32 %target
  store {PLANE} %result, ptr %to
  %done = icmp eq i64 %i1, %count
  br i1 %done, label %exit, label %line
exit:
  ret void
}}
"""


def drawing_loop(kind: str, draws: int, *, before: str, phis: str, body: str, after: str = "") -> str:
    """A loop whose body has `%raw0`, `%raw1`, … from SFC64, of this type, and goes on to `%again` or `%leave`.

    The generator's words are in the first rows of `%state`. `before` must end in the block `%ready`.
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
        f"\n  %at_{w} = getelementptr {PLANE}, ptr %state, i64 {row}\n  %first_{w} = load {kind}, ptr %at_{w}"
        for row, w in enumerate(_STATE)
    )
    carried = "".join(f"\n  %{w}0 = phi {kind} [%first_{w}, %ready], [%{w}{draws}, %again]" for w in _STATE)
    stores = "".join(f"\n  store {kind} %{w}{draws}, ptr %at_{w}" for w in _STATE)
    return f"""
define void @run(ptr noalias %state, ptr noalias %buffer, ptr noalias %tables, ptr %0, i64 %count) nounwind {{
entry:{loads}{before}
loop:{carried}{phis}{steps}{body}
again:
  br label %loop
leave:{after}{stores}
  ret void
}}
"""


def _counted(kind: str, draws: int, body: str) -> str:
    before = "\n  br label %ready\nready:\n  br label %loop"
    phis = "\n  %i = phi i64 [0, %ready], [%i1, %again]"
    ending = "\n  %i1 = add i64 %i, 1\n  %done = icmp eq i64 %i1, %count\n  br i1 %done, label %leave, label %again"
    return drawing_loop(kind, draws, before=before, phis=phis, body=body + ending)


def coins_text() -> str:
    body = f"\n  %place = getelementptr {PLANE}, ptr %buffer, i64 %i\n  store {PLANE} %raw0, ptr %place"
    return _counted(PLANE, 1, body)


def orders_text(count: int) -> str:
    body = f"\n  %order = getelementptr [{count} x i8], ptr %buffer, i64 %i\n  store i8 0, ptr %order"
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
