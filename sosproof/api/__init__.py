"""What `sosproof` exports."""

from sosproof.result import Result

__all__ = ["Result"]


def _as_html(result: Result) -> str:
    from sosproof.formats.explain.notebook import result_html

    return result_html(result)


Result._repr_html_ = _as_html
