import pytest

from tests.support.servers import postgres, postgres_programs


@pytest.fixture(scope="session")
def server():
    """The address of a PostgreSQL server."""
    with postgres(postgres_programs() or pytest.skip("needs PostgreSQL")) as url:
        yield url
