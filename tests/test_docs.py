"""The examples in the README and the manual run, and print what they show."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page].read_text(encoding="utf-8"), re.M | re.S)


def having(language):
    return [page for page in PAGES if blocks(page, language)]


@pytest.fixture
def in_a_users_folder(tmp_path, examples, monkeypatch):
    shutil.copytree(examples, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", having("console"))
def test_commands(page, cli, in_a_users_folder):
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block.replace("\\\n", ""), re.M):
            program, *arguments = shlex.split(command)
            finished = cli(*arguments)
            assert program == "meterproof"
            assert finished.status in (0, 1), (command, finished.err)
            parts = (re.escape("".join(part.split())) for part in re.split(r"^ *\.\.\.$", shown, flags=re.M))
            assert re.fullmatch(".*".join(parts), "".join(finished.out.split())), (command, finished.out)


@pytest.mark.parametrize("page", having("pycon"))
def test_python(page, in_a_users_folder):
    test = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page, page, 0)
    assert doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test).failed == 0


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", PAGES[page].read_text(encoding="utf-8"))
    assert [target for target in targets if not (PAGES[page].parent / target).exists()] == []


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\(docs/([\w-]+\.md)", PAGES["README.md"].read_text(encoding="utf-8")))
    assert listed == PAGES.keys() - {"README.md"}
