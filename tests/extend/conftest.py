import pytest

from olhdb.fitting.added_runs import interleaving, placement


@pytest.fixture
def hasty(monkeypatch):
    """Far less search, for tests that are not about how well the runs are spread."""
    monkeypatch.setattr(placement, "MOST_SWEEPS", 15)
    monkeypatch.setattr(placement, "BUDGET", (50_000, 50_000))
    monkeypatch.setattr(interleaving, "MOST_TRIES", 5)
    monkeypatch.setattr(interleaving, "CANCELLING_TRIES", 1)
