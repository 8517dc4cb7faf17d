import pytest

from pipelines.options import reader_options
from pipelines.settings import Settings
from tests.support.generators.saving import Sheet, saved
from transform.interpret.files import read_checked


@pytest.fixture(scope="package")
def read(tmp_path_factory):
    """Reads a text whose rows are parted by " / ", or a workbook of such texts by their sheets' names."""
    folder = tmp_path_factory.mktemp("ledgers")
    usual = reader_options(Settings(), folder)

    def read(table, **headings):
        if isinstance(table, dict):
            sheets = [Sheet(name, [row.split(";") for row in text.split(" / ")]) for name, text in table.items()]
            data = saved(sheets, "xlsx", None)
        else:
            data = table.replace(" / ", "\n").encode()
        return read_checked(data, reader_options(Settings(headings=headings), folder) if headings else usual)

    return read
