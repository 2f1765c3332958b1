"""Problems from the literature.

Greuet is "Optimisation polynomiale et varietes polaires" (thesis, 2013); Abril Bucero is her thesis
on border basis relaxation; AMT is Abril Bucero, Mourrain and Trebuchet, "Unconstraint global
polynomial optimization via Gradient Ideal".
"""

from tests.support import problem

MOTZKIN_FORM = "1 + x^4*y^2 + x^2*y^4 - 3*x^2*y^2"
MOTZKIN = problem(f"minimize {MOTZKIN_FORM}")  # AMT, example 6.1
ROBINSON = problem(  # AMT, example 6.2
    "minimize 1 + x^6 - x^4 - x^2 + y^6 - y^4 - y^2 - x^4*y^2 - x^2*y^4 + 3*x^2*y^2"
)
CUBIC = problem("minimize (y^2 - 4*x^2)*(3*x + 4*y - 12)")  # AMT, example 6.3
QUADRATIC = problem("minimize 2*x^2 + y^2 - 2*x*y + 2*x")  # Greuet, example 3.8
VALLEY = problem("minimize (x*y - 1)^2 + x^2")  # Greuet, example 3.13
CUSP = problem("minimize (x + 1)^2 + y^2", "y^2 = x^3")  # Greuet, example 7.12
CUBIC_ON_CONE = problem(  # Greuet, example 7.14
    "minimize (y^2 - 4*x^2)*(3*x + 4*y - 12)", "3*x - 4*y <= 12", "2*x - y <= 0", "-2*x - y <= 0"
)
HYPERBOLAS = problem(  # Greuet, example 7.15
    "minimize x^2 + y^2", "y^2 >= 1", "x^2 - 2*x*y >= 1", "x^2 + 2*x*y >= 1"
)
CUBE_CONSTRAINT = problem("minimize x", "x^3 >= 0")  # Abril Bucero, example 2.4.1
TORUS = problem(  # Abril Bucero, example 5.4.6
    "minimize z", "(x^2 + y^2 + z^2 + 3)^2 = 16*(x^2 + y^2)"
)
DISC = problem("minimize x + y", "x^2 + y^2 <= 1")

# True (a sum of Motzkin's forms), and of a size that no search finishes while a test waits.
ENDLESS = problem(
    "prove "
    + " + ".join(
        f"(x{i} + x{(i + 1) % 9} + 1)^8*(x{(i + 2) % 9} - x{(i + 4) % 9})^4"
        f" + (x{i} + x{(i + 1) % 9} + 1)^4*(x{(i + 2) % 9} - x{(i + 4) % 9})^8"
        f" - 3*(x{i} + x{(i + 1) % 9} + 1)^4*(x{(i + 2) % 9} - x{(i + 4) % 9})^4 + 1"
        for i in range(9)
    )
    + " >= 0"
)
