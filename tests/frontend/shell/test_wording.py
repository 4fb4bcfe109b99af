import ast
import re
from pathlib import Path

import pytest

import crimeclock
from crimeclock.errors import InputError
from crimeclock_frontend.shell.components import notice
from crimeclock_frontend.shell.wording import for_page

FLAG = re.compile(r"(?<![\w-])--[a-z]|`crimeclock")
IN_A_BRACKET_LATER = ("--column X=X", "--column lon=NAME", "--crs X", "--rename")


@pytest.mark.parametrize(
    ("note", "shown"),
    [
        ("They can be left out (--drop-suspicious).", "They can be left out."),
        ('It may be the date (--column date="Day (local)").', "It may be the date."),
        ("No category '--crs' (or the like).", "No category '--crs' (or the like)."),
    ],
)
def test_a_page_leaves_out_the_bracket_that_names_an_option(note, shown):
    assert for_page(note) == notice(note).children == shown


def test_a_terminal_gets_the_advice_that_a_page_does_not():
    error = InputError("Two sheets.", terminal="Name one with --sheet.")
    assert (error.message, str(error)) == ("Two sheets.", "Two sheets. Name one with --sheet.")


def texts_for_pages(node):
    """The strings that are neither docstrings nor a terminal's, with "X" for what is filled in."""
    children = list(ast.iter_child_nodes(node))
    match node:
        case ast.Expr(ast.Constant()) | ast.keyword("terminal") | ast.Assign([ast.Name("REMEDY")]):
            return
        case ast.Constant(value):
            yield str(value)
        case ast.JoinedStr(parts):
            yield "".join(x.value if isinstance(x, ast.Constant) else "X" for x in parts)
            return
        case ast.Call(ast.Name("Question"), arguments):
            children = arguments[:1]
    for child in children:
        yield from texts_for_pages(child)


def test_no_message_of_the_library_reaches_a_page_with_an_option_in_it():
    paths = Path(crimeclock.__file__).parent.rglob("*.py")
    texts = [x for path in paths for x in texts_for_pages(ast.parse(path.read_text("utf-8")))]
    assert len(named := [text for text in texts if FLAG.search(text)]) > 5
    assert [x for x in named if FLAG.search(for_page(x)) and x not in IN_A_BRACKET_LATER] == []
