"""A result in Jupyter: its summary, and the proof folded away below it."""

from html import escape

from sosproof.formats.explain import markup
from sosproof.formats.explain.statement import explain
from sosproof.formats.summary import heading, labelled_rows
from sosproof.proof.certificate import open_certificate
from sosproof.result import Result
from sosverify.errors import InputError
from sosverify.readers.source import Source

_LONGEST_CERTIFICATE = 200_000  # characters; it is verified again, and display should be instant
_CELL = 'style="text-align:left;vertical-align:top;padding:.2em .6em;overflow-wrap:anywhere"'


def _proof(text: str | None) -> str:
    if text is None:
        return ""
    if len(text) > _LONGEST_CERTIFICATE:
        return "<p>The proof is long: save the certificate, and run sosproof explain on it.</p>"
    try:
        explanation = explain(open_certificate(Source(text, "the certificate")))
    except InputError as error:
        return f"<p>{escape(str(error))}</p>"
    body = markup.sections(explanation.evidence) + f"<p>{markup.prose(explanation.footnote)}</p>"
    return f"<details><summary>Step by step</summary>{body}</details>"


def result_html(result: Result) -> str:
    title = markup.plain(heading(result))
    rows = "".join(
        f"<tr><th {_CELL} nowrap>{escape(label)}</th><td {_CELL}>{markup.plain(text)}</td></tr>"
        for label, text in labelled_rows(result)
    )
    return (
        f'<div class="sosproof"><style>{markup.STYLE}</style><p><strong>{title}</strong></p>'
        f'<div class="wide"><table>{rows}</table></div>{_proof(result.certificate)}</div>'
    )
