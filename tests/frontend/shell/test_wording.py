import ast
import re
from pathlib import Path

import pytest

import crimeclock
from crimeclock_frontend.shell.components import empty_state, notice
from crimeclock_frontend.shell.wording import for_page

FLAG = re.compile(r"(?<![\w-])--[a-z]|`crimeclock")


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("They can be left out (--drop-suspicious).", "They can be left out."),
        ("Two sheets. Name it with --sheet.", "Two sheets. Name it with “Sheet or layer”."),
        ("Unclear. Give --date-order dmy or mdy.", "Unclear. Change “Order of dates”."),
        (
            "None. Name them with --column lon=NAME and lat=NAME, or point=NAME, or geocode it.",
            "None. Name them with the choice of columns, or geocode it.",
        ),
        (
            "Not degrees. Give its code with --crs, such as --crs EPSG:32610; the notes name it.",
            "Not degrees. Give its code with “Coordinate system”; the notes name it.",
        ),
        ("Too slow. Use --workers N, or use larger cells.", "Too slow. Use larger cells."),
        ("No category '--crs'. `crimeclock inspect` lists them all.", "No category '--crs'."),
        ("A plain message -- with a dash.", "A plain message -- with a dash."),
    ],
)
def test_an_option_becomes_its_control_and_a_users_text_is_kept(message, shown):
    assert for_page(message) == notice(message).children == shown
    assert empty_state("Title", message).children[1].children == shown


def library_texts():
    """Every string in the library but its docstrings, with "X" for what is filled in."""
    for path in Path(crimeclock.__file__).parent.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            if isinstance(node, ast.JoinedStr):
                yield "".join(x.value if isinstance(x, ast.Constant) else "X" for x in node.values)
            elif isinstance(node, ast.Constant) and node not in docstrings:
                yield str(node.value)


def test_no_message_of_the_library_reaches_a_page_with_an_option_in_it():
    messages = [text for text in library_texts() if FLAG.search(text)]
    assert len(messages) > 10
    assert [text for text in map(for_page, messages) if FLAG.search(text) or not text] == []
