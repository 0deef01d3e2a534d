import pytest

from meterproof.audit import check, register
from meterproof.audit.sources import SOURCES


@pytest.fixture(scope="session")
def tables():
    """Each table with its recomputations, which take a while and are kept."""
    return {name: check.Table(name, list(register.load().values())) for name in SOURCES}


@pytest.fixture(scope="session")
def cells(tables):
    return [cell for table in tables.values() for cell in table.cells()]
