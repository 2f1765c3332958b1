"""Every method on the examples of the papers, as a Markdown table: `python -m benchmarks.methods`.

The problems are from A. Greuet's thesis (2013) and M. Abril Bucero's (2014).
"""

import sosproof
from sosproof.formats.summary import safe_decimal

_MOTZKIN = "minimize x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1"
_ROBINSON = "minimize x^6 + y^6 + 1 - x^4*y^2 - x^2*y^4 - x^4 - y^4 - x^2 - y^2 + 3*x^2*y^2"
_FREE = ("direct", "gradient", "tangency", "tentacle", "polar")
_CONSTRAINED = ("direct", "kkt", "fritz-john", "tangency", "polar")
_PROBLEMS = {
    "Motzkin": (_MOTZKIN, _FREE, None),
    "Robinson": (_ROBINSON, _FREE, None),
    "valley": ("minimize (x*y - 1)^2 + x^2", _FREE, None),
    "cusp": ("minimize (x + 1)^2 + y^2; s.t. y^2 = x^3", _CONSTRAINED, None),
    "hyperbolas": (
        "minimize x^2 + y^2; s.t. y^2 >= 1; x^2 - 2*x*y >= 1; x^2 + 2*x*y >= 1",
        _CONSTRAINED,
        None,
    ),
    "Motzkin, order 3 only": (_MOTZKIN, ("direct", "gradient", "tangency", "polar"), 3),
    "Robinson, order 3 only": (_ROBINSON, ("direct", "gradient", "tangency", "polar"), 3),
}
_LIMIT = 8


def main() -> None:
    print("| problem | method | status | lower bound | order | largest matrix | kB | seconds |")
    print("|---|---|---|---|---|---|---|---|")
    for name, (text, methods, order) in _PROBLEMS.items():
        for method in methods:
            result = sosproof.certify(text, method=method, order=order, time_limit=_LIMIT)
            size = result.relaxation
            cells = [
                name if method == methods[0] else "",
                method,
                result.status,
                "" if result.lower is None else safe_decimal(result.lower, "lower", 9),
                *((size.order, size.side) if size else ("", "")),
                f"{len(result.certificate) / 1000:.1f}" if result.certificate else "",
                f"{result.seconds:.1f}",
            ]
            print("| " + " | ".join(map(str, cells)) + " |", flush=True)


if __name__ == "__main__":
    main()
