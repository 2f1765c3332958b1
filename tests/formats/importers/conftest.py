import pytest

from tests.waiting import PATIENCE


@pytest.fixture(autouse=True)
def _time_for_points(monkeypatch):
    """A point that illustrates a verdict is given a few seconds, which a busy machine can miss."""
    monkeypatch.setattr("sosproof.formats.importers.judgement._POINT_SECONDS", PATIENCE)
