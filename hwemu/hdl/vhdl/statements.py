"""Sequential statements, functions and procedures."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from hwemu.hdl.elaboration.drivers import Assignment
from hwemu.hdl.elaboration.paths import Exit, LoopEnd, Variable
from hwemu.hdl.vhdl import library, values
from hwemu.hdl.vhdl.expressions import Expressions
from hwemu.hdl.vhdl.objects import Alias, Design, Fixed, Local, Scope
from hwemu.hdl.vhdl.targets import assign
from hwemu.hdl.vhdl.tree import Node
from hwemu.hdl.vhdl.values import Array, ArrayType, Value
from hwemu.logic.bits import ONE, ZERO, Bit, any_of

EDGES = {"rising_edge": ONE, "falling_edge": ZERO}
_ERROR = 2
"""Among the severities: note, warning, error, failure."""
_DEEPEST = 64
_SILENT = ("write", "writeline", "hwrite", "deallocate")


class Statements:
    """For one run of one process, in the instance whose name is `path`."""

    def __init__(self, design: Design, scope: Scope, path: str) -> None:
        self.expressions = Expressions(design, scope, self._function)
        self.scalars = self.expressions.scalars
        self._paths = self.expressions.paths
        self._path = path
        self._loops: list[tuple[Node, Exit, Exit]] = []
        """Each with where `exit` and `next` go."""
        self._calls: list[tuple[Node, Variable, Exit]] = []

    def move_to(self, node: Node) -> None:
        self.scalars.graph.move_to(self._path, node.place)

    def assignments(self) -> list[Assignment]:
        return [
            Assignment.of(stored.signal, held, values.flatten(self._paths.read(variable), stored.type))
            for stored, (variable, held) in self.expressions.assigned.items()
        ]

    def run(self, statements: Sequence[Node]) -> None:
        for statement in statements:
            if self._paths.live:
                self.move_to(statement)
                self._statement(statement)

    def _statement(self, node: Node) -> None:
        expressions = self.expressions
        match node.kind:
            case "null_statement":
                pass
            case "variable_assignment_statement":
                self.assign(node.target, node.expression)
            case "simple_signal_assignment_statement":
                self._waveform(node.target, node.waveform_chain)
            case "conditional_signal_assignment_statement":
                self._conditional(
                    node.conditional_waveform_chain, lambda arm: self._waveform(node.target, arm.waveform_chain)
                )
            case "conditional_variable_assignment_statement":
                self._conditional(
                    node.conditional_expression_chain, lambda arm: self.assign(node.target, arm.expression)
                )
            case "if_statement":
                self._conditional(
                    list(clauses(node, "else_clause")), lambda arm: self.run(arm.sequential_statement_chain)
                )
            case "case_statement":
                self._case(node, self.run)
            case "selected_waveform_assignment_statement":
                self._case(node, partial(self._waveform, node.target))
            case "for_loop_statement":
                self._for(node)
            case "while_loop_statement":
                ends: LoopEnd = "by a jump" if node.condition is None else "by a condition"
                self._loop(node, lambda: self._holds(node.condition), ends)
            case "exit_statement" | "next_statement":
                loops = [loop for loop in self._loops if node.loop_label is None or loop[0] is node.loop_label.denoted]
                _, end, next_round = loops[-1]
                exit = end if node.kind == "exit_statement" else next_round
                self._paths.branch(self._holds(node.condition), lambda: self._paths.jump(exit))
            case "return_statement":
                subprogram, result, exit = self._calls[-1]
                if node.expression is not None:
                    kind = expressions.type(subprogram.return_type)
                    self._paths.values[result] = expressions.typed(
                        node.expression, kind, f"the result of {subprogram['identifier']}"
                    )
                self._paths.jump(exit)
            case "assertion_statement" | "report_statement":
                self._assertion(node)
            case "procedure_call_statement":
                self._procedure(node.procedure_call)
            case _:
                raise self.scalars.unreadable(f"a {node.kind.replace('_', ' ')}")

    def _holds(self, condition: Node | None) -> Bit:
        return ONE if condition is None else self.expressions.value(condition)

    def assign(self, target: Node, expression: Node) -> None:
        kind = self.expressions.type_of(target)
        assign(self.expressions, target, self.expressions.typed(expression, kind, root(target)["identifier"]))

    def _waveform(self, target: Node, elements: Sequence[Node]) -> None:
        """A delay is left out, as in synthesis."""
        if len(elements) > 1:
            raise self.scalars.unreadable("a waveform of several values")
        if elements and elements[0].kind != "unaffected_waveform":
            self.assign(target, elements[0].we_value)

    def _conditional(self, arms: Sequence[Node], run: Callable[[Node], None]) -> None:
        if arms:
            condition = self._holds(arms[0].condition)
            self._paths.branch(condition, partial(run, arms[0]), partial(self._conditional, arms[1:], run))

    def _case(self, node: Node, run: Callable[[Sequence[Node]], None]) -> None:
        arms = [(hit, partial(run, first.associated_chain)) for hit, first in self.cases(node)]
        # The choices cover every value, so the last needs no test.
        self._paths.first_of(arms[:-1], arms[-1][1])

    def cases(self, node: Node) -> list[tuple[Bit, Node]]:
        """For each alternative of a `case` or a `select`: whether it is chosen, and its first choice."""
        value = self.expressions.value(node.expression)
        same = partial(library.matches, self.scalars) if node["matching_flag"] == "true" else self.scalars.equal
        groups: list[tuple[list[Bit], Node]] = []
        for choice in node.case_statement_alternative_chain or node.selected_waveform_chain:
            if choice["same_alternative_flag"] != "true":
                groups.append(([], choice))
            if choice.kind == "choice_by_range":
                indices = self.expressions.bounds(choice.choice_range)
                groups[-1][0].append(~self.scalars.outside(value, min(indices), max(indices)) if indices else ZERO)
            elif choice.kind == "choice_by_others":
                groups[-1][0].append(ONE)
            else:
                groups[-1][0].append(same(value, self.expressions.value(choice.choice_expression)))
        return [(any_of(hits), first) for hits, first in groups]

    def _for(self, node: Node) -> None:
        expressions = self.expressions
        parameter = node.parameter_specification
        kind = expressions.type(parameter.type)
        indices = iter(expressions.bounds(parameter.type))

        def advance() -> Bit:
            index = next(indices, None)
            expressions.scope[parameter] = Fixed(kind, index)
            return ZERO if index is None else ONE

        self._loop(node, advance, "by a count")

    def _loop(self, node: Node, goes_on: Callable[[], Bit], ends: LoopEnd) -> None:
        def round(end: Exit) -> None:
            with self._paths.until_exit() as next_round:
                self._loops.append((node, end, next_round))
                self.run(node.sequential_statement_chain)
                self._loops.pop()

        self._paths.loop(goes_on, round, ends)

    def _assertion(self, node: Node) -> None:
        is_report = node.kind == "report_statement"
        severity = node.severity_expression
        if (self.expressions.value(severity) if severity else 0 if is_report else _ERROR) >= _ERROR:
            parts = node.report_expression.walk() if node.report_expression else ()
            texts = [part.text for part in parts if part.kind == "string_literal8"]
            said = f': "{texts[0][:200]}"' if texts else ""
            fails = ONE if is_report else ~self.expressions.value(node.assertion_condition)
            self.scalars.check(fails, f"fails its own assertion{said}")

    def _function(self, node: Node) -> Value:
        expressions = self.expressions
        function = node.implementation.denoted
        name = function["identifier"]
        formals = function.interface_declaration_chain
        if node.kind == "function_call":
            actuals = [actual for _, actual in associated(formals, node.parameter_association_chain)]
        else:
            actuals = [node.left, node.right] if node.left is not None else [node.operand]
        if function.subprogram_body is not None and not function.in_ieee:
            return self._call(function, actuals)
        if name in EDGES:
            return ONE if expressions.edge else ZERO
        if (
            name in ("and", "or")
            and len(actuals) == 2
            and function["implicit_definition"].endswith(("BOOLEAN_AND", "BOOLEAN_OR"))
        ):
            return self._short_circuit(name, *actuals)
        kinds = [expressions.type(formal.type) for formal in formals]
        # An operator of the language takes its base type, whose bounds GHDL does not give.
        convert = expressions.typed if function.in_ieee and function.parent["identifier"] != "standard" else None
        arguments = [
            convert(actual, kind, f"an argument of {name}") if convert else expressions.value(actual, kind)
            for actual, kind in zip(actuals, kinds, strict=True)
        ]
        if name != "&":
            return library.call(self.scalars, function, arguments)
        result = expressions.type(function.return_type)
        assert isinstance(result, ArrayType)
        whole = [formal.type is function.return_type for formal in formals]
        items = [item for value, is_array in zip(arguments, whole) for item in (value.items if is_array else [value])]
        return Array(range(result.first, result.first + len(items)), items)

    def _short_circuit(self, name: str, left: Node, right: Node) -> Bit:
        first = self.expressions.value(left)
        second = [first]
        self._paths.branch(first if name == "and" else ~first, lambda: second.append(self.expressions.value(right)))
        return first & second[-1] if name == "and" else first | second[-1]

    def _procedure(self, call: Node) -> None:
        procedure = call.implementation.denoted
        name = procedure["identifier"]
        if procedure.subprogram_body is not None and not procedure.in_ieee:
            pairs = associated(procedure.interface_declaration_chain, call.parameter_association_chain)
            self._call(procedure, [actual for _, actual in pairs])
        elif name in ("finish", "stop"):
            self.scalars.check(ONE, f"calls {name}")
        elif name not in _SILENT:
            raise self.scalars.unreadable(f"the procedure {name}")

    def _call(self, subprogram: Node, actuals: Sequence[Node]) -> Value:
        expressions = self.expressions
        if len(self._calls) >= _DEEPEST:
            raise self.scalars.unreadable(f"calls of {subprogram['identifier']} that go on and on")
        body = subprogram.subprogram_body
        scope = expressions.scope.new_child()
        handed_back = []
        # The body has declarations of its own for the parameters, if the subprogram was declared apart from it.
        twins = body.subprogram_specification.interface_declaration_chain
        for formal, twin, actual in zip(subprogram.interface_declaration_chain, twins, actuals, strict=True):
            kind = expressions.type(formal.type)
            if formal["mode"] == "in":
                value = expressions.typed(actual, kind, formal["identifier"])
                scope[formal] = Fixed(values.constrained(kind, value), value)
            elif formal.kind == "interface_signal_declaration":
                scope[formal] = Alias(values.constrained(kind, expressions.value(actual)), actual, expressions.scope)
            else:
                value = expressions.value(actual)
                kind = values.constrained(kind, value)
                by_copy = formal["mode"] == "out" and not isinstance(value, Array | dict)
                value = None if by_copy else self.scalars.converted(value, kind, formal["identifier"])
                scope[formal] = local = expressions.local(formal["identifier"], kind, value)
                handed_back.append((actual, local))
            scope[twin] = scope[formal]
        result = Variable(None, self.scalars.join)
        expressions.within(scope, partial(self._body, subprogram, result))
        for actual, local in handed_back:
            value = self._paths.read(local.variable)
            assign(
                expressions,
                actual,
                self.scalars.converted(value, expressions.type_of(actual), root(actual)["identifier"]),
            )
        for found in scope.maps[0].values():
            if isinstance(found, Local):
                self._paths.values.pop(found.variable, None)
        if subprogram.kind == "function_declaration" and self._paths.values.get(result) is None:
            raise self.scalars.unreadable(f"a call of {subprogram['identifier']} that returns nothing")
        return self._paths.values.pop(result, None)

    def _body(self, subprogram: Node, result: Variable) -> None:
        body = subprogram.subprogram_body
        with self._paths.function() as exit:
            self._calls.append((subprogram, result, exit))
            for declaration in body.declaration_chain:
                self.expressions.declare(declaration, in_subprogram=True)
            self.run(body.sequential_statement_chain)
            if subprogram.kind == "function_declaration":
                self.scalars.check(ONE, f"leaves {subprogram['identifier']} without a result")
            self._calls.pop()


def clauses(node: Node | None, field: str) -> Iterator[Node]:
    """An `if`, then each `elsif`, then any `else`."""
    while node is not None:
        yield node
        node = getattr(node, field)


def root(name: Node) -> Node:
    """The declaration of the object that a name selects from."""
    while name.kind in ("indexed_name", "slice_name", "selected_element"):
        name = name.prefix
    return name.denoted


def associated(formals: Sequence[Node], associations: Sequence[Node]) -> list[tuple[Node, Node]]:
    """Each formal with its actual, or else its default."""
    actuals = {}
    for position, association in enumerate(associations):
        formal = formals[position] if association.formal is None else root(association.formal)
        actuals[formal["identifier"]] = association.actual
    return [(formal, actuals.get(formal["identifier"]) or formal.default_value) for formal in formals]
