import pytest
from matplotlib import pyplot


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    """Examples write files, draw figures and may change Matplotlib's settings."""
    monkeypatch.chdir(tmp_path)
    with pyplot.rc_context():
        yield
    pyplot.close("all")
