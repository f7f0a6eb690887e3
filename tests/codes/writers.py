"""Random matrices, and every layout and harmless decoration in which people write them."""

import gzip
import json
from dataclasses import dataclass, field

import numpy as np
import scipy.io
import scipy.sparse

from tests.codes import samples
from tests.codes.samples import lifted, lists, saved, text


@dataclass
class Written:
    """A file of the matrix `h`. `needs` is what no file of this layout says; `settles` would end any doubt."""

    data: str | bytes
    h: np.ndarray
    needs: dict = field(default_factory=dict)
    settles: dict = field(default_factory=dict)
    suffix: str = ".txt"


def random_h(rng):
    """Wider than tall, with a one in each column and two in each row."""
    m = int(rng.integers(3, 12))
    n = m + int(rng.integers(2, 14))
    if rng.random() < 0.3:
        h = np.zeros((m, n), int)
        weight = int(rng.integers(-(-n // m) + 1, max(n // 2, -(-n // m) + 1) + 1))
        for i, columns in enumerate(np.array_split(rng.permutation(n), m)):
            h[i, columns] = 1
            h[i, rng.choice(np.flatnonzero(h[i] == 0), weight - len(columns), replace=False)] = 1
        return h
    h = (rng.random((m, n)) < rng.uniform(0.1, 0.4)).astype(int)
    h[rng.integers(m, size=n), range(n)] = 1
    for row in h:
        row[rng.choice(n, 2, replace=False)] = 1
    return h


def random_base(rng):
    """Shifts, at least one of them above 1, with two empty blocks or more; and Z."""
    z = int(rng.choice([5, 8, 9, 16, 27]))
    h = random_h(rng)[:6]
    h[rng.integers(len(h), size=h.shape[1]), range(h.shape[1])] = 1
    base = np.where(h, rng.integers(z, size=h.shape), -1)
    base[1, 0] = z - 1
    base[1, 1] = base[2, 2] = 2
    base[0, 1] = base[0, 2] = -1
    base[0, -2:] = 0
    return base, z


def cells(table, form):
    return [[form(int(value)) for value in row] for row in table]


def nested(table, brackets="{}", between=",\n  "):
    left = brackets[:-1]
    right = brackets[-1]
    return left + between.join(left + ", ".join(map(str, row)) + right for row in table) + right


def tables(t):
    """The ways to write any rectangular table, each with the options that settle it."""
    m, n = np.shape(t)
    rows = np.asarray(t).tolist()
    numbered = [[i, *row] for i, row in enumerate(rows)]
    flat = [value for row in rows for value in row]
    wrapped = ",\n".join(", ".join(map(str, flat[i : i + 7])) for i in range(0, len(flat), 7))
    octave = "# Created by Octave\n# name: z\n# type: scalar\n4\n\n\n# name: T\n# type: "
    return {
        "plain": (text(rows), {"labels": "none"}),
        "csv": (text(rows, ","), {"labels": "none"}),
        "savetxt": (saved(np.savetxt, t).decode(), {"labels": "none"}),
        "sizes": (text([(m, n), *rows]), {"labels": "top"}),
        "sizes on two lines": (text([[n], [m], *rows]), {}),
        "padded sizes": (text([(n, m, *[0] * (n - 2)), *rows]), {"labels": "top"}),
        "numbered columns": (text([range(n), *rows], ","), {"labels": "top"}),
        "columns from 1": (text([range(1, n + 1), *rows], "\t"), {"labels": "top"}),
        "numbered rows": (text(numbered, ","), {"labels": "left"}),
        "pandas": (text([["", *range(n)], *numbered], ","), {"labels": "both"}),
        "named": (
            text([["", *(f"v{j}" for j in range(n))], *([f"r{i}", *r] for i, r in enumerate(rows))], ","),
            {"labels": "none"},
        ),
        "C": (f"#include <stdint.h>\nstatic const int T[{m}][{n}] = /* all */ {nested(rows)};\n", {}),
        "C, flat": (f"#define M {m}\n#define N {n}\nint T[M * N] = {{\n{wrapped}\n}};\n", {}),
        "Python": (f'"""[1, 2, 3, 4]"""\nimport numpy as np\nT = np.array({nested(rows, "[]")}, dtype=np.int16)\n', {}),
        "Python, flat": (f"T = np.array([{wrapped}]).reshape({m}, {n})\n", {}),
        "JSON": (json.dumps({"z": 4, "table": rows}, indent=1), {}),
        "MATLAB": ("function T = f()\nT = [ ...\n" + text(rows).replace("\n", "; ...\n") + "];\nend\n", {}),
        "MATLAB, transposed": ("T = [" + text(np.transpose(t)) + "]';\n", {}),
        "SystemVerilog": (f"localparam int T [0:{m - 1}][0:{n - 1}] = {nested(rows, chr(39) + '{}')};\n", {}),
        "VHDL": (f"-- a table (of rows)\nconstant T : rom_t := {nested(rows, '()')};\n", {}),
        "Octave": (f"{octave}matrix\n# rows: {m}\n# columns: {n}\n{text(rows)}\n\n", {}),
        "Octave, integers": (
            f"{octave}int16 matrix\n# ndims: 2\n {m} {n}\n{text(np.reshape(t, (-1, 1), order='F'))}",
            {},
        ),
        "npy": (saved(np.save, t), {}),
    }


def memories(words, width):
    """The same words as each kind of memory image."""
    digits = [f"{word:0{-(-width // 4)}x}" for word in words]
    header = f"WIDTH={width};\nDEPTH={len(words)};\nADDRESS_RADIX=UNS;\nDATA_RADIX=HEX;"
    entries = "".join(f"{i} : {word};\n" for i, word in enumerate(digits))
    return {
        ".mem": "// a ROM\n@0\n" + "\n".join(digits) + "\n",
        ".coe": "memory_initialization_radix=16;\nmemory_initialization_vector=\n" + ",\n".join(digits) + ";\n",
        ".mif": f"{header}\nCONTENT BEGIN\n{entries}END;\n",
    }


def files_of_h(h):
    m, n = h.shape
    ones = np.argwhere(h)
    by_column = np.argwhere(h.T)[:, ::-1]
    triples = np.column_stack([by_column + 1, [1] * len(ones)])
    bits = ["".join(map(str, row)) for row in h]
    as_indices = {"format": "indices", "labels": "none"}
    as_edges = {"format": "edges", "labels": "none"}
    forms = {f"dense, {name}": form for name, form in tables(h).items()} | {
        "dense, bits": (text(h, ""), {}),
        "dense, bits with sizes": (f"{m} {n}\n" + text(h, ""), {}),
        "dense, strings": (f"H = {bits}", {}),
        "dense, hex": (
            text([f"{int(b, 2):x}"] for b in bits),
            {"format": "dense", "order": "written", "length": n, "radix": "hex"},
        ),
        "dense, tall": (text(h.T), {"labels": "none"}),
        "dense, Verilog words": (
            f"logic [{n - 1}:0] H [{m}] = '{{" + ",\n".join(f"{n}'b{b}" for b in bits) + "};",
            {"format": "dense"},
        ),
        "dense, Verilog case": (
            "case (a)\n" + "".join(f"  4'd{i}: row = {n}'b{b};\n" for i, b in enumerate(bits)) + "endcase",
            {"format": "dense"},
        ),
        "alist": (samples.alist(h), {}),
        "alist, padded": (samples.alist(h, pad=0), {}),
        "alist, from 0": (samples.alist(h, first=0), {}),
        "alist, reduced": (samples.reduced_alist(h), {"format": "alist"}),
        "indices": (text(lists(h)), as_indices),
        "indices, from 0": (text(lists(h, first=0)), as_indices),
        "indices, padded": (text(lists(h, pad=0)), as_indices),
        "indices, padded with -1": (text(lists(h, first=0, pad=-1)), as_indices),
        "indices, with sizes": (text([(n, m), *lists(h)]), as_indices | {"labels": "top"}),
        "indices, with counts": (text([len(row), *row] for row in lists(h)), as_indices),
        "indices, with row names": (text([f"{i}:", *row] for i, row in enumerate(lists(h, first=0))), as_indices),
        "indices, JSON": (json.dumps([np.flatnonzero(row).tolist() for row in h]), {"format": "indices"}),
        "edges": (text(ones), as_edges),
        "edges, from 1": (text(by_column + 1, ","), as_edges),
        "edges, columns first": (text(by_column[:, ::-1]), as_edges),
        "edges, named": (text([("variable", "check"), *ones[:, ::-1]], ","), {}),
        "edges, with sizes": (text([(m, n), *ones]), as_edges | {"labels": "top"}),
        "edges, with a count": (text([(m, n, len(ones)), *triples]), as_edges | {"labels": "top"}),
        "edges, with values": (text(triples), as_edges),
        "edges, printed": ("".join(f"  ({i},{j})\t1\n" for i, j in by_column + 1), as_edges),
        "edges, tuples": (f"edges = {list(map(tuple, ones.tolist()))}", as_edges),
        "Octave, sparse": (
            f"# name: H\n# type: sparse matrix\n# nnz: {len(ones)}\n# rows: {m}\n# columns: {n}\n{text(triples)}",
            {},
        ),
        "mtx": (saved(scipy.io.mmwrite, scipy.sparse.coo_array(h)).decode(), {}),
        "pchk": (samples.pchk(h), {}),
    }
    files = {name: Written(data, h, {}, settles) for name, (data, settles) in forms.items()}
    files["rom, bits"] = Written("\n".join(bits), h, {}, {"format": "dense"}, ".mem")
    for suffix, data in memories([int(b[::-1], 2) for b in bits], n).items():
        needs = {"format": "dense", "order": "reversed", "length": n}
        files[f"rom, rows, {suffix}"] = Written(data, h, needs, {"radix": "hex"}, suffix)
    return files


def files_of_base(base, z):
    m, n = base.shape
    h = lifted(base, z)
    listed = [(i, j, base[i, j]) for i, j in np.argwhere(base >= 0)]
    sets = [(i, j, *[shift] * 8) for i, j, shift in listed]
    forms = {f"base, {name}": form for name, form in tables(base).items()} | {
        "base, header": (samples.qc(base, z), {}),
        "base, padded header": (text([(n, m, z, *[0] * (n - 3)), *base]), {}),
        "base, 255": (text(base % 256), {"empty_block": 255, "labels": "none"}),
        "base, 999": (text(np.where(base < 0, 999, base)), {"empty_block": 999, "labels": "none"}),
        "base, Z for no block": (text(np.where(base < 0, z, base)), {"empty_block": z, "labels": "none"}),
        "base, dashes": (text(base, "\t").replace("-1", "-"), {"labels": "none"}),
        "base, NaN": ("B = [" + text(base).replace("-1", "NaN") + "];", {}),
        "base, C in hex": (f"uint16_t B[][{n}] = {nested(cells(base, lambda s: f'0x{s % 65536:04X}u'))};", {}),
        "base, C with a name": ("#define X -1\nint B[][] = " + nested(base).replace("-1", "X") + ";", {}),
        "base, Verilog in hex": ("assign B = " + nested(cells(base, lambda s: f"8'sh{s % 256:x}"), "'{}") + ";", {}),
        "base, hex": (text(cells(base, lambda s: f"{s % 256:02X}")), {"radix": "hex", "labels": "none"}),
        "base, VHDL with indices": (
            "constant B : t := ("
            + ",\n".join(f"{i} => row_t'{tuple(row)}" for i, row in enumerate(base.tolist()))
            + ");",
            {},
        ),
        "base, assigned by rows": ("".join(f"B({i},:) = [{text([row])[:-1]}];\n" for i, row in enumerate(base, 1)), {}),
        "base, assigned by entries": ("".join(f"B[{i}][{j}] = {s};\n" for (i, j), s in np.ndenumerate(base)), {}),
        "base, wrapped": (
            "int B[] = {" + "".join(f"{s}," + "\n" * (i % 16 == 15) for i, s in enumerate(base.flat)) + "};",
            {"length": n * z},
        ),
        "base, flat": (text([base.ravel()], ","), {"length": n * z}),
        "base, every block listed": (
            text([("row", "col", "shift"), *((i, j, s % 256) for (i, j), s in np.ndenumerate(base))], ","),
            {},
        ),
        "base, edges": (text(listed), {"format": "edges", "labels": "none"}),
        "base, named edges": (text([("shift", "col", "row"), *(entry[::-1] for entry in listed)], ","), {}),
        "base, pairs": (
            "B = " + str([[[j, s] for j, s in enumerate(row) if s >= 0] for row in base.tolist()]),
            {"format": "edges"},
        ),
        "base, second of two": (text(base[::-1]) + "\n" + text(base), {"variable": "2", "labels": "none"}),
        "base, named of two": (f"A = [{text(base[::-1])}];\nB = [{text(base)}];", {"variable": "B"}),
    }
    if z != 27:
        forms["5g"] = (text(sets), {"format": "5g"})
        structs = [(i, j, nested([shifts])[1:-1]) for i, j, *shifts in sets]
        forms["5g, structs"] = (f"struct entry T[] = {nested(structs)};", {"format": "5g"})
        forms["5g, dictionary"] = (
            f"T = { ({(int(i), int(j)): [int(s)] * 8 for i, j, s in listed}) }",
            {"format": "5g"},
        )
        forms["5g, flat"] = (text([np.ravel(sets)]), {"format": "5g"})
        forms["5g, C"] = (f"int T[{len(sets)}][10] = {nested(cells(sets, hex))};", {"format": "5g"})
    files = {name: Written(data, h, {"lift": z}, settles) for name, (data, settles) in forms.items()}
    needs = {"lift": z, "format": "qc", "length": n * z}
    columns = [np.flatnonzero(row >= 0).tolist() for row in base]
    by = [row[row >= 0].tolist() for row in base]
    files["base, two arrays"] = Written(f"C = {columns}\nS = {by}\n", h, {"lift": z, "variable": "C+S"}, {})
    packed = [int.from_bytes(bytes((row % 256).tolist())) for row in base]
    for suffix, data in memories((base.ravel() % 512).tolist(), 9).items():
        files[f"rom, shifts, {suffix}"] = Written(data, h, needs, {"radix": "hex"}, suffix)
    for suffix, data in memories(packed, 8 * n).items():
        files[f"rom, packed, {suffix}"] = Written(data, h, needs | {"order": "written"}, {"radix": "hex"}, suffix)
    return files


def random_files(seed):
    rng = np.random.default_rng(seed)
    return files_of_h(random_h(rng)) | files_of_base(*random_base(rng))


def _inserted(data, rng, line):
    lines = data.split("\n")
    lines.insert(rng.integers(len(lines)), line)
    return "\n".join(lines)


ANY_TEXT = {
    "CRLF": lambda data, rng: data.replace("\n", "\r\n"),
    "no last newline": lambda data, rng: data.rstrip("\n"),
    "BOM": lambda data, rng: data.encode("utf-8-sig"),
    "UTF-16": lambda data, rng: data.encode("utf-16"),
    "gzip": lambda data, rng: gzip.compress(data.encode()),
}
PLAIN_TABLES = {
    "title": lambda data, rng: "Our code (rate 1/2), as taped out\n" + data,
    "footer": lambda data, rng: data + "end\n",
    "comment": lambda data, rng: _inserted(data, rng, "# 12 [1, 2] checked"),
    "comments after rows": lambda data, rng: data.replace("\n", " // 7\n"),
    "blank line": lambda data, rng: _inserted(data, rng, ""),
    "double spacing": lambda data, rng: data.replace("\n", "\n\n"),
    "indented": lambda data, rng: "  " + data.replace("\n", " \n  "),
    "minus signs": lambda data, rng: data.replace("-", "\u2212"),
    "no-break spaces": lambda data, rng: data.replace(" ", "\u00a0"),
}


def decorations(written):
    """Those that do this file no harm."""
    if isinstance(written.data, bytes):
        return {}
    if "variable" in written.settles:  # a new gap would make another part
        return ANY_TEXT
    is_plain = written.suffix == ".txt" and not set(written.data) & set("[{=#%")
    return ANY_TEXT | PLAIN_TABLES if is_plain else ANY_TEXT
