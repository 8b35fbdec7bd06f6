"""Times SymPy's rsolve on the recurrences of a JSON Lines file that it can state.

Those are linear in one variable, with calls at n - k and base cases at numbers.
Prints {name: [seconds, whether an answer with the listed values came within the limit]}.
"""

import json
import re
import signal
import sys
import time
from pathlib import Path

import sympy
from sympy.core.cache import clear_cache

N = sympy.Symbol("n", integer=True)
T = sympy.Function("T")
REPEATS = 3
LIMIT_SECONDS = 5

Problem = tuple[sympy.Expr, dict[sympy.Expr, int]]


def state(equations: str) -> Problem | None:
    *bases, general = (clause.strip() for clause in equations.split(";"))
    matches = [re.fullmatch(r"T\((\d+)\) = (\d+)", base) for base in bases]
    left, _, right = general.partition(" = ")
    if left != "T(n)" or not all(matches) or not re.fullmatch(r"[\dn+\-*^ ]*", re.sub(r"T\(n-\d+\)", "1", right)):
        return None
    initial = {T(int(match[1])): int(match[2]) for match in matches if match}
    return T(N) - sympy.sympify(right, locals={"n": N, "T": T}), initial


def give_up(_signal: int, _frame: object) -> None:
    raise TimeoutError


def solve(problem: Problem) -> tuple[float, sympy.Expr | None]:
    clear_cache()
    start = time.perf_counter()
    signal.alarm(LIMIT_SECONDS)
    try:
        answer = sympy.rsolve(problem[0], T(N), problem[1])
    except (ValueError, NotImplementedError, sympy.PolynomialError, TimeoutError):
        answer = None
    signal.alarm(0)
    return time.perf_counter() - start, answer


def agrees(answer: sympy.Expr | None, points: list[dict[str, str]]) -> bool:
    if answer is None or answer.free_symbols - {N}:
        return False
    return all(abs(sympy.N(answer.subs(N, int(point["at"])).doit(), 40) - int(point["value"])) < 1e-6 for point in points[:6])


def main(path: Path) -> None:
    signal.signal(signal.SIGALRM, give_up)
    results: dict[str, tuple[float, bool]] = {}
    for case in map(json.loads, path.read_text().splitlines()):
        if problem := state(case["equations"]):
            seconds, answer = min((solve(problem) for _ in range(REPEATS)), key=lambda run: run[0])
            results[case["name"]] = (seconds, bool(agrees(answer, case["small"])))
    print(json.dumps(results))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
