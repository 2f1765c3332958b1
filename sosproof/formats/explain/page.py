"""One self-contained page: no script, and nothing that is loaded from elsewhere."""

from html import escape
from importlib.resources import files

from sosproof.formats.explain import markup
from sosproof.formats.explain.orders import bounds_by_order
from sosproof.formats.explain.outline import Explanation
from sosproof.formats.explain.plots import plot
from sosproof.formats.explain.regions import pictures
from sosproof.formats.explain.survey import Survey
from sosproof.proof.certificate import AnyCertificate, Certificate, FoundCertificate
from sosverify.problem import Objective

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_MOST_OPTIMIZERS = 12  # in the table; a curve of optimizers gives any number
_OUT_OF_RANGE = "The numbers are out of the range that can be drawn."


def as_page(
    certificate: AnyCertificate, explanation: Explanation, survey: Survey | None, name: str
) -> str:
    style = (files("sosproof.formats.explain") / "page.css").read_text("utf-8") + markup.STYLE
    status, headline = escape(certificate.report.status or ""), escape(explanation.headline)
    if isinstance(certificate, FoundCertificate):
        picture, estimates = _found_picture(certificate), ""
    else:
        picture = _picture(certificate, survey)
        estimates = (
            _optimizers(certificate, survey) + _orders(certificate, survey) if survey else ""
        )
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(name)}: {headline}</title>
<style>{style}</style>
</head>
<body>
<main class="sosproof">
<header>
<p><span class="status {status}">{status}</span> {escape(name)}</p>
<h1>{markup.signed(explanation.headline)}</h1>
</header>
{markup.sections([explanation.statement])}
{picture}
{markup.sections(explanation.evidence)}
{estimates}
<footer><p>{markup.prose(explanation.footnote)}</p></footer>
</main>
</body>
</html>
"""


def _approximate(title: str, body: str, note: str) -> str:
    heading = f'<h2>{title} <span class="status">approximate</span></h2>'
    return f'<section>{heading}{body}<p class="note">{note}</p></section>\n'


def _picture(certificate: Certificate, survey: Survey | None) -> str:
    if len(certificate.problem.stated_variables) not in (1, 2):
        return ""
    drawing = plot(certificate, survey.optimizers if survey else [])
    if drawing is None:
        return _approximate("Picture", "", _OUT_OF_RANGE)
    note = "Sampled on a grid, which can miss isolated points and thin parts of the set."
    if integers := certificate.problem.stated_integers:
        note += f" Only whole values of {escape(' and '.join(integers))} are feasible."
    if certificate.function() and not isinstance(certificate.problem.goal, Objective):
        note += " The margin is the side claimed to be greater, less the other."
    return _approximate("Picture", f"<figure>{drawing}</figure>", note)


def _found_picture(found: FoundCertificate) -> str:
    figures = pictures(found)
    if figures is None:
        return _approximate("Picture", "", _OUT_OF_RANGE)
    note = "A region has the numbers of the requirements that hold in it. "
    note *= any(part.problem.stated_constraints for part in found.parts)
    note += "Sampled on a grid, which can miss isolated points and thin parts of a set."
    note += " Integrality is ignored." * any(part.problem.stated_integers for part in found.parts)
    body = "".join(f"<figure>{figure}</figure>" for figure in figures)
    return body and _approximate("Picture", body, note)


def _optimizers(certificate: Certificate, survey: Survey) -> str:
    title = "Optimizers" if certificate.status == "bounded" else "Where the margin is least"
    if not survey.optimizers:
        note = "A short local search found none. There may be none, or it may have missed them."
        return _approximate(title, "", note)
    names, shown = certificate.problem.stated_variables, survey.optimizers[:_MOST_OPTIMIZERS]
    rows = [[f"<th>{markup.formula(name)}</th>" for name in names]]
    rows += [[f"<td>{markup.formula(f'{p[name]:.7g}')}</td>" for name in names] for p in shown]
    note = "The best points of a short local search; there may be others, or better ones."
    if len(survey.optimizers) > len(shown):
        note += f" These are {len(shown)} of the {len(survey.optimizers)} that it found."
    return _approximate(title, markup.table(map("".join, rows)), note)


def _orders(certificate: Certificate, survey: Survey) -> str:
    side, is_claim = certificate.sides[0], certificate.status == "proved"
    bound = getattr(certificate.report, side) or 0
    meaning = "what the claim needs" if is_claim else "the certificate's bound"
    certified = float(bound) if abs(bound) < 1e300 else None
    body = bounds_by_order(survey, certified, meaning) if survey.bounds else ""
    note = (
        f"{side.capitalize()} bounds on the {'margin' if is_claim else 'objective'} from "
        "Lasserre's relaxations, solved in floating point for this page, so they may overshoot. "
        "They are no part of the proof, which may use products, denominators or cases that they "
        "lack."
    )
    if any(None in bounds.values() for bounds in survey.bounds.values()):
        note += " Where none was found, the relaxation has no bound or was too hard to solve here."
    if len(survey.bounds) > 1:
        note += " After a reduction, a bound holds under that reduction's conditions only."
    if not survey.is_complete:
        note += " The computation stopped early; a longer --time-limit may show more."
    return _approximate("The bound by order", body, note)
