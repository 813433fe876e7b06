"""Mutate the checker with cosmic-ray's operators, and print the mutants that its tests let live.

    python tests/check/mutate_checker.py [--one-in N] [--only EARLIER_OUTPUT] [MODULE ...]

It needs `cosmic-ray` and `fork`, uses one core and writes no file. Each mutant replaces one function or
constant in a child process, which runs the quick tests that reach its line, until one of them fails.
"""

import argparse
import ast
import gc
import os
import random
import re
import signal
import sys
import textwrap
import time
from collections import Counter
from itertools import accumulate
from pathlib import Path
from types import FunctionType

import pytest

HERE = Path(__file__).resolve().parent
CHECKER = HERE.parents[1] / "exactoc" / "check"
SECONDS, BYTES = 10, 3 << 30  # For one test of a mutant.
TRACED_SECONDS = 3  # A mutant meets the quickest tests that reach it, up to so many seconds of tracing.

# The configuration. These tests call the solver, start a process, read the source, or draw documents by lot.
LEFT_OUT = "solver or standalone or mutated_certificates or mutants_raise or no_change_to or no_object_takes"
LEFT_OUT += " or every_condition_has or specification or every_optional or test_proofs"
# These modules only save work. Their mutants also meet the slow tests that compare them with the plain way.
OWN_TESTS = {"curves.ranges": "test_pieces.py", "curves.sieve": "test_sieve.py"}
OPERATORS = re.compile(
    r"core/(AddNot|NumberReplacer|ZeroIterationForLoop|Replace(True|False|And|Or|Break|Continue)With.*"
    r"|ReplaceUnaryOperator_Delete_.*"
    r"|ReplaceComparisonOperator_((Lt|Gt|Eq|NotEq)E?_(Lt|Gt|Eq|NotEq)E?|Is_IsNot|IsNot_Is)"
    r"|ReplaceBinaryOperator_(Add_Sub|Sub_Add|Mul_Add|Mul_FloorDiv|Div_Mul|FloorDiv_Mul|Mod_FloorDiv|Pow_Mul"
    r"|LShift_RShift|RShift_LShift|BitOr_BitAnd|BitAnd_BitOr|BitXor_BitAnd))"
)
# Cosmic-ray has no operators for these slips, nor for a call that is left out.
PAIRS = [("min", "max"), ("any", "all"), ("ceil", "floor"), ("ZERO", "ONE"), ("low", "high"), ("q", "r")]
SWAPS = dict(PAIRS) | {b: a for a, b in PAIRS} | {"STRICT": "HOLDS", "HOLDS": "STRICT", "FAILS": "HOLDS"}
MESSAGES = {
    "fail",
    "malformed",
    "too_much_work",
    "Rejected",
    "InputError",
    "ValueError",
    "print",
    "report",
    "listen",
}
# No verdict but that of too much work depends on these calls, or on the constants for steps.
METERS = {"spend", "charge", "tick", "require_room"}
WORDING = {"brief", "place", "_compared", "_step", "_shortfall", "in_words", "_print_failures"}
WORDING |= {"roughly", "printable", "__str__", "_verified_lines", "lines"}


def dotted(path):
    return ".".join(path.relative_to(CHECKER).with_suffix("").parts)


def units(path):
    """Each function, method and constant, with its first line and its text."""
    lines = path.read_text(encoding="utf-8").splitlines(keepends=True)
    for top in ast.parse("".join(lines)).body:
        for node in top.body if isinstance(top, ast.ClassDef) else [top]:
            if isinstance(node, ast.FunctionDef | ast.Assign) and getattr(node, "name", "") not in WORDING:
                text = textwrap.dedent("".join(lines[node.lineno - 1 : node.end_lineno]))
                if not text.lstrip("_").startswith("STEPS_"):
                    yield node, text


def called(node):
    return ast.unparse(node.func).rpartition(".")[2] if isinstance(node, ast.Call) else None


def without_wording(text):
    """What a text does, apart from its messages, meters and annotations. None if it is not Python."""
    try:
        tree = ast.parse(text)
    except SyntaxError:
        return None
    for node in ast.walk(tree):
        if called(node) in MESSAGES | METERS:
            node.args = []
        elif called(node) == "zip":
            node.keywords = []
        elif called(node) == "holds":  # Only the comparison counts. The rest is shown to a listener.
            node.args, node.keywords = node.args[2:5], []
        elif isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) in ("cause", "after", "amount"):
            node.value = None
        elif isinstance(node, ast.JoinedStr):
            node.values = []
        node.annotation = node.returns = None
    return ast.dump(tree)


def changes(text):
    """Pairs of a line and the text with one change in it."""
    import parso
    from cosmic_ray import plugins
    from cosmic_ray.ast import ast_nodes

    operators = [plugins.get_operator(n)() for n in plugins.operator_names() if OPERATORS.fullmatch(n)]
    for n, node in enumerate(ast_nodes(parso.parse(text))):
        for operator in operators:
            for index, ((line, _), _) in enumerate(operator.mutation_positions(node)):
                tree = parso.parse(text)
                old = list(ast_nodes(tree))[n]
                siblings = old.parent.children
                place = next(m for m, sibling in enumerate(siblings) if sibling is old)
                siblings[place] = operator.mutate(old, index)
                yield line, tree.get_code()
    lines = text.splitlines(keepends=True)
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load) and node.id in SWAPS:
            new = SWAPS[node.id]
        elif isinstance(node, ast.Raise) or (
            isinstance(node, ast.Expr) and called(node.value) not in {None, *METERS}
        ):
            new = "pass" + "\n" * (node.end_lineno - node.lineno)
        else:
            continue
        head = "".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
        tail = lines[node.end_lineno - 1][node.end_col_offset :] + "".join(lines[node.end_lineno :])
        yield node.lineno, head + new + tail


def install(path, node, text, functions):
    module = vars(sys.modules[f"exactoc.check.{dotted(path)}".removesuffix(".__init__")])
    made = {}
    exec(text, module, made)
    if isinstance(node, ast.FunctionDef):
        live = functions[str(path), min(x.lineno for x in [node, *node.decorator_list])]
        live.__code__, live.__defaults__ = made[node.name].__code__, made[node.name].__defaults__
    for name, value in made.items() if isinstance(node, ast.Assign) else ():
        old = module[name]
        for key, other in sys.modules.items():
            if key.startswith("exactoc.check.") and vars(other).get(name) is old:
                setattr(other, name, value)


def passes(item):
    from _pytest.runner import runtestprotocol

    given = item.callspec.params if hasattr(item, "callspec") else {}
    if set(item.fixturenames) - set(given):
        return not any(report.failed for report in runtestprotocol(item, log=False))
    item.obj(**given)
    return True


def traced(item):
    """The seconds that a test takes, and the lines of the checker that it reaches."""
    reached, folder = set(), str(CHECKER)

    def trace(frame, event, argument):
        if frame.f_code.co_filename.startswith(folder):
            reached.add((frame.f_code.co_filename, frame.f_lineno))
            return trace
        return None

    start = time.process_time()
    sys.settrace(trace)
    assert passes(item), item.nodeid
    sys.settrace(None)
    return time.process_time() - start, reached, item


def quickest(tests):
    begins = accumulate((seconds for seconds, _, _ in tests), initial=0)
    return [item for (_, _, item), begin in zip(tests, begins, strict=False) if begin < TRACED_SECONDS]


def fate(path, node, text, functions, tests):
    import resource

    if child := os.fork():
        status = os.waitpid(child, 0)[1]
        return "timed out" if os.WIFSIGNALED(status) else "killed" if status else "survived"
    try:
        resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
        signal.setitimer(signal.ITIMER_PROF, SECONDS)
        install(path, node, text, functions)
        for test in tests:
            signal.setitimer(signal.ITIMER_PROF, SECONDS)
            if not passes(test):
                os._exit(1)
        os._exit(0)
    finally:
        os._exit(1)


class Mutator:
    def __init__(self, modules, only, one_in):
        self.one_in = one_in
        self.lots = random.Random(0)
        self.paths = [
            path for path in sorted(CHECKER.rglob("*.py")) if not modules or dotted(path) in modules
        ]
        self.only = only and set(re.findall(r"^([\w.]+):\d+ (.*)$", Path(only).read_text(), re.MULTILINE))
        self.output = os.fdopen(os.dup(1), "w", buffering=1)

    def pytest_runtestloop(self, session):
        import exactoc.check.__main__  # noqa: F401

        # Tests that may be skipped need the proved checker, or something else that may be missing.
        usable = [item for item in session.items if not item.get_closest_marker("skipif")]
        self.tests = sorted(map(traced, usable), key=lambda test: test[0])
        live = (f for f in gc.get_objects() if isinstance(f, FunctionType))
        self.functions = {(f.__code__.co_filename, f.__code__.co_firstlineno): f for f in live}
        gc.freeze()
        total = Counter()
        for path in self.paths:
            counts = Counter(x for node, text in units(path) for x in self.fates(path, node, text))
            print(f"# {dotted(path)}: {dict(counts)}", file=self.output)
            total += counts
        print(f"# {total.total()} mutants: {dict(total)}", file=self.output)
        return True

    def fates(self, path, node, original):
        seen, name = {None, without_wording(original)}, getattr(node, "name", "constant")
        for line, text in changes(original):
            pairs = zip(original.splitlines(), text.splitlines(), strict=False)
            old, new = next(((a, b) for a, b in pairs if a != b), ("", ""))
            label = f"{name}: {marked(old, new)}"
            if (self.only and (dotted(path), label) not in self.only) or (
                does := without_wording(text)
            ) in seen:
                continue
            seen.add(does)
            if self.lots.randrange(self.one_in):
                continue
            line += node.lineno - 1
            tests = [test for test in self.tests if (str(path), line) in test[1]]
            if not tests or line == node.lineno:
                tests = [test for test in self.tests if any(f == str(path) for f, _ in test[1])]
            tests = tests or self.tests  # A module without functions is never seen to run.
            items = [item for _, _, item in tests] if self.only else quickest(tests)
            own = [item for _, _, item in tests if item.path.name == OWN_TESTS.get(dotted(path))]
            items += [item for item in own if item not in items]
            if (result := fate(path, node, text, self.functions, items)) == "survived":
                print(f"{dotted(path)}:{line} {label}", file=self.output)
            yield result


def marked(old, new):
    """The change, as `[old => new]` between a little of its line."""
    a, b = (re.findall(r"\w+|[<>=!/*]+|.", line.strip()) for line in (old, new))
    head = len(os.path.commonprefix([a, b]))
    tail = len(os.path.commonprefix([a[head:][::-1], b[head:][::-1]]))
    before, gone, come, after = map(
        "".join, (a[:head], a[head : len(a) - tail], b[head : len(b) - tail], a[len(a) - tail :])
    )
    return f"{before[-36:]}[{gone[:50]} => {come[:50]}]{after[:20]}".strip()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("modules", nargs="*", help="such as rules.azuma; by default all")
    parser.add_argument("--only", help="give all their tests to the survivors that this earlier output lists")
    parser.add_argument(
        "--one-in", type=int, default=1, metavar="N", help="try a seeded sample of the mutants"
    )
    options = parser.parse_args()
    arguments = [str(HERE), "-qq", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"]
    arguments += ["-o", "addopts=--import-mode=importlib", "-k", f"not ({LEFT_OUT})"]
    sys.exit(pytest.main(arguments, [Mutator(options.modules, options.only, options.one_in)]))
