import pytest


@pytest.fixture
def table(tmp_path):
    """Writes a CSV file from its lines, each text or a sequence of cells. The heading is line 1."""

    def write(*lines, name="input.csv"):
        texts = (line if isinstance(line, str) else ",".join(map(str, line)) for line in lines)
        (tmp_path / name).write_text("\n".join(texts) + "\n")
        return tmp_path / name

    return write


@pytest.fixture
def tank(cli):
    """Runs `tank-table` for JSON. It is water in mild steel, unless the options say otherwise."""

    def run(sheet, *options):
        usual = ("--product", "water", "--material", "mild-steel", "--format", "json")
        return cli("tank-table", sheet, *usual, *options)

    return run
