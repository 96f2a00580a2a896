import os

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def user_folder(tmp_path_factory, monkeypatch):
    """No test sees the settings or valves of whoever runs it."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("COMMISSION_HOME", str(folder))
    return folder
