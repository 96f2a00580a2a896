import pytest

from commissioning.balancing.procedure import METHODS
from tests.balancing.helpers import Site


@pytest.fixture(params=METHODS)
def each_method(request, monkeypatch):
    monkeypatch.setattr(Site, "method", request.param)


@pytest.fixture
def guided(monkeypatch):
    monkeypatch.setattr(Site, "method", "guided")
