"""Writes frames that are drawn at random in every layout that is supported. It shares no code with the readers."""

import io
import json
import random
from dataclasses import dataclass, field

import numpy as np

from hwemu import Design
from tests import reference
from tests.saving import among, saved


@dataclass
class Saved:
    name: str
    content: str | bytes
    needed: dict = field(default_factory=dict)
    """Options without which the file cannot be read at all."""
    settling: dict = field(default_factory=dict)
    """Options that settle any doubt."""


class Writer:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.bits = rng.choice([3, 4, 4, 5, 6, 8])
        self.format = rng.choice(["twos", "twos", "twos", "ones", "sign-magnitude"])
        self.design = Design(bits=self.bits, format=self.format)
        self.length = rng.choice([6, 7, 12, 20, 48])
        largest = 2 ** (self.bits - 1) - 1
        lowest = rng.choice([-largest, -largest, -largest, 0])  # without a sign, the radix is the least plain
        self.frames = [[rng.randint(lowest, largest) for _ in range(self.length)] for _ in range(rng.choice([1, 2, 6]))]
        self.frames[0][rng.randrange(self.length)] = largest  # ±1 alone would be samples
        self.values = [value for frame in self.frames for value in frame]

    def save(self):
        made = self.rng.choice(
            [self.table, self.table, self.column, self.literal, self.raw, self.memory, self.memory]
        )()
        if isinstance(made.content, str):
            made.content = saved(self.rng, made.content)
        return made

    def pattern(self, value, width):
        return int(reference.to_bits(value, width, self.format))

    def spelling(self, *, commas=False):
        """A way to write one value, and the options that say so."""
        width = self.rng.choice([self.bits, self.bits, 8, 16])
        wide = {"value_bits": width} if width > self.bits else {"value_bits": self.bits}
        ways = [
            (str, {"radix": "signed"}),
            (str, {"radix": "signed"}),
            ("{:+d}".format, {"radix": "signed"}),
            ("{:.2f}".format, {}),
            ("{:.6e}".format, {}),
            (lambda v: f"{self.pattern(v, width):0{-(-width // 4)}x}", {"radix": "hex"} | wide),
            (lambda v: f"{self.pattern(v, width):X}", {"radix": "hex"} | wide),
            (lambda v: f"{self.pattern(v, width):0{width}b}", {"radix": "binary"} | wide),
            (lambda v: f"{self.pattern(v, width)}", {"radix": "unsigned"} | wide),
            (lambda v: f"0x{self.pattern(v, width):0{-(-width // 4)}x}", wide),
            (lambda v: f"{width}'h{self.pattern(v, width):x}", wide),
        ]
        return self.rng.choice(ways + [(lambda v: f"{v},0", {"decimal_comma": True})] * commas)

    def table(self):
        rng = self.rng
        separator = rng.choice([",", ", ", ";", "\t", " ", "   "])
        spell, options = self.spelling(commas="," not in separator)
        rows = [[spell(value) for value in frame] for frame in self.frames]
        options = options | {"layout": "rows", "labels": "none"}
        header = rng.choice([None, None, "y{}", "llr[{}]", "{}"])
        if rng.random() < 0.2 and len(rows) > 1:
            rows = [list(row) for row in zip(*rows)]
            options["layout"] = "columns"
            header = None
        names = header and [header.format(i) for i in range(len(rows[0]))]
        if indexed := rng.random() < 0.25:
            rows = [[str(i), *row] for i, row in enumerate(rows)]
            names = names and ["" if header == "{}" and separator in ",;" else "frame", *names]
        options["labels"] = ["none", "row", "column", "both"][(header == "{}") + 2 * indexed]
        remark = rng.choice(["", "", "", " // a frame", " # 3 dB"])
        lines = [separator.join(row) + remark for row in rows]
        lines = among(rng, lines, ["", "# more follow", "// seed 7", "% at 2.5 dB"])
        title = [] if header == "{}" else rng.choice([[], [], ["Channel output, run 7", ""]])
        return Saved(
            "frames.csv", "\n".join([*title, *[separator.join(names or [])] * bool(names), *lines, ""]), {}, options
        )

    def column(self):
        rng = self.rng
        spell, options = self.spelling(commas=True)
        cells = [spell(value) for value in self.values]
        header = rng.choice([[], [], ["llr"]])
        if "decimal_comma" not in options and rng.random() < 0.3:
            cells = [f"{i} {cell}" for i, cell in enumerate(cells)]
            header = ["index llr"] * len(header)
            options = options | {"labels": "column"}
        return Saved("frames.txt", "\n".join([*header, *among(rng, cells, ["", "// next frame"]), ""]), {}, options)

    def literal(self):
        rows = [", ".join(map(str, frame)) for frame in self.frames]
        patterns = [", ".join(f"{self.bits}'h{self.pattern(v, self.bits):x}" for v in frame) for frame in self.frames]
        text = self.rng.choice(
            [
                json.dumps(self.frames, indent=self.rng.choice([None, 2])),
                json.dumps({"llr": self.frames}),
                "\n".join(map(json.dumps, self.frames)),
                str(np.array(self.frames)),
                repr(np.array(self.frames, np.int8)),
                "% frames\nllr = [" + ";\n".join(rows) + "];\n",
                "llr = [\n" + "\n".join(rows) + "\n];\n",
                "/* 2 dB */\nconst int8_t llr[][6] = {\n" + "".join(f"  {{{row}}}, // 1\n" for row in rows) + "};\n",
                "localparam logic [3:0] LLR [2][6] = '{" + ", ".join(f"'{{{row}}}" for row in patterns) + "};\n",
            ]
        )
        return Saved("frames.txt", text, {}, {"layout": "rows"})

    def raw(self):
        name = self.rng.choice(["int8", "int16", "int16be", "float32", "float64", "npy"])
        if name == "npy":
            np.save(file := io.BytesIO(), np.array(self.frames, self.rng.choice(["i1", ">i4", "f4"])))
            return Saved("frames.npy", file.getvalue(), {}, {"layout": "rows"})
        return Saved("frames.bin", np.array(self.values, name.replace("int16be", ">i2")).tobytes(), {"dtype": name})

    def memory(self):
        rng = self.rng
        width = rng.choice([self.bits, self.bits, 8])
        words = [self.pattern(value, width) for value in self.values]
        needed = {}
        options = {"value_bits": width}
        if rng.random() < 0.4:
            count = rng.choice([2, 3, 5, self.length])
            needed["packed"] = rng.choice(["low-first", "high-first"])
            options |= {"lane_bits": width, "per_word": count, "layout": rng.choice(["rows", "stream"])}
            runs = [words] if options["layout"] == "stream" else np.reshape(words, (-1, self.length)).tolist()
            groups = [(run + [0] * count)[i : i + count] for run in runs for i in range(0, len(run), count)]
            step = 1 if needed["packed"] == "low-first" else -1
            words = [sum(lane << (i * width) for i, lane in enumerate(group[::step])) for group in groups]
            width *= count
        radix = rng.choice(["hex", "hex", "binary", "unsigned"])
        form = {"hex": f"0{-(-width // 4)}{rng.choice('xX')}", "binary": f"0{width}b", "unsigned": "d"}[radix]
        cells = [format(word, form) for word in words]
        kind = rng.choice(["coe", "mif"] + ["mem", "mem"] * (radix != "unsigned"))
        if kind == "mem":
            options["radix"] = radix
        return Saved(f"frames.{kind}", getattr(self, kind)(cells, radix, width), needed, options)

    def mem(self, cells, radix, width):
        step = self.rng.choice([1, 1, 4, 16])
        label = self.rng.choice(["", "", "@{:04x} ", "@{:x}\n"])
        remark = self.rng.choice(["", " // 12", " /* 5 */"])
        lines = [label.format(i) + " ".join(cells[i : i + step]) + remark for i in range(0, len(cells), step)]
        if label and self.rng.random() < 0.3:
            self.rng.shuffle(lines)
        return "\n".join(among(self.rng, lines, ["", "// 0x00000010", "/* 1\n2 */"])) + "\n"

    def coe(self, cells, radix, width):
        base = {"hex": 16, "binary": 2, "unsigned": 10}[radix]
        body = self.rng.choice([",\n", ", ", " ", "\n"]).join(cells) + self.rng.choice([";", "\n;", ",;"])
        head = among(self.rng, [f"memory_initialization_radix={base};"], ["; 1, 2, 3", ""])
        return "\n".join([*head, "memory_initialization_vector =", body, ""])

    def mif(self, cells, radix, width):
        name = {"hex": "HEX", "binary": "BIN", "unsigned": "UNS"}[radix]
        head = [f"WIDTH = {width};", f"DEPTH = {len(cells)};", "ADDRESS_RADIX = UNS;", f"DATA_RADIX = {name};"]
        step = self.rng.choice([1, 1, 3])
        body = [f"\t{i} : {' '.join(cells[i : i + step])};" for i in range(0, len(cells), step)]
        return "\n".join(among(self.rng, [*head, "CONTENT", "BEGIN", *body, "END;"], ["-- 3 : 4;", "% 5\n6 %"])) + "\n"
