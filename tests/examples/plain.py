"""A decoder on Python integers that calls an example's own functions, with no gates and none of hwemu's schedules."""

import inspect
import runpy
import tomllib


def read(design_file):
    """The keys of a design file, and the names that its Python file defines."""
    keys = tomllib.loads(design_file.read_text(encoding="utf-8"))
    names = runpy.run_path(str(design_file.parent / keys["nodes"])) if "nodes" in keys else {}
    return keys, names


def saturate(value, bits):
    return max(-(1 << bits - 1), min(value, (1 << bits - 1) - 1))


class PlainDecoder:
    """Where an example has no function, min-sum stands in, with the few options that the examples set."""

    def __init__(self, design_file, rows, columns, **overrides):
        """`rows` lists each row's columns, and `columns` each column's rows, in the order of the node's edges."""
        keys, self.names = read(design_file)
        self.keys = keys | overrides
        self.rows = rows
        self.columns = columns

    def call(self, name, *arguments):
        return self.names.get(name, getattr(self, name))(*arguments)

    def load(self, gamma):
        return gamma

    def decide(self, posterior):
        return posterior < 0

    def satisfied(self, posterior):
        return sum(self.call("decide", p) for p in posterior) % 2 == 0

    def magnitude(self, alpha):
        limit = 1 << self.keys.get("alpha_bits", self.keys["bits"]) - 1
        if alpha != -limit:
            return abs(alpha)
        return {"widen": limit, "clamp": limit - 1, "wrap": 0}[self.keys.get("most_negative", "widen")]

    def check(self, alpha):
        beta = []
        for edge in range(len(alpha)):
            rest = alpha[:edge] + alpha[edge + 1 :]
            magnitude = int(min(map(self.magnitude, rest)) * self.keys.get("factor", 1))
            magnitude = max(magnitude - self.keys.get("offset", 0), 0)
            magnitude = min(magnitude, self.keys.get("clamp", magnitude))
            sign = (-1) ** sum(a < 0 for a in rest)
            beta.append(saturate(sign * magnitude, self.keys.get("beta_bits", self.keys["bits"])))
        return beta

    def layer(self, posterior, beta):
        alpha_bits = self.keys.get("alpha_bits", self.keys["bits"])
        alpha = [saturate(p - b, alpha_bits) for p, b in zip(posterior, beta)]
        new_beta = self.call("check", alpha)
        return [saturate(a + b, self.keys["posterior_bits"]) for a, b in zip(alpha, new_beta)], new_beta

    def layered(self, gamma, posterior):
        beta = [[0] * len(row) for row in self.rows]
        while True:
            for r, row in enumerate(self.rows):
                totals, beta[r] = self.call("layer", [posterior[c] for c in row], beta[r])
                for c, total in zip(row, totals):
                    posterior[c] = total
            yield

    def flooding(self, gamma, posterior):
        variable = self.names["variable"]
        wants_last = "last" in inspect.signature(variable).parameters
        alpha = {(r, c): posterior[c] for r, row in enumerate(self.rows) for c in row}
        beta = {}
        while True:
            for r, row in enumerate(self.rows):
                edges = [(r, c) for c in row]
                beta.update(zip(edges, self.call("check", [alpha[edge] for edge in edges])))
            for c, column in enumerate(self.columns):
                edges = [(r, c) for r in column]
                extra = {"last": [alpha[edge] for edge in edges]} if wants_last else {}
                messages, posterior[c] = variable(gamma[c], [beta[edge] for edge in edges], **extra)
                alpha.update(zip(edges, messages))
            yield

    def decode(self, gamma):
        """The posteriors of one frame, and the number of iterations that it took."""
        posterior = [self.call("load", g) for g in gamma]
        iterations = getattr(self, self.keys["schedule"])(gamma, posterior)
        first_test = {"before": 0, "after": 1, "never": self.keys["iterations"]}[self.keys["stop"]]
        for done in range(self.keys["iterations"]):
            if done >= first_test and all(self.call("satisfied", [posterior[c] for c in row]) for row in self.rows):
                return posterior, done
            next(iterations)
        return posterior, self.keys["iterations"]
