import pytest
from firmware.logs import as_csv


@pytest.fixture(autouse=True)
def _no_warnings(recwarn):
    yield
    assert [str(warning.message) for warning in recwarn if warning.category is RuntimeWarning] == []


@pytest.fixture
def saved(tmp_path):
    """Saves rows, or text, as a log."""

    def save(log):
        path = tmp_path / "log.csv"
        path.write_text(log if isinstance(log, str) else as_csv(log), encoding="utf-8")
        return path

    return save


@pytest.fixture
def verify(cli, saved):
    """The JSON verdict on a log."""

    def run(name, log, *options):
        finished = cli("verify", name, saved(log), "--format", "json", *options)
        assert finished.out, finished.err
        assert finished.status == {"pass": 0, "fail": 1}[finished.json["verdict"]]
        return finished.json

    return run
