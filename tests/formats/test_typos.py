"""A damaged first or last row must not pass for a title or a footer."""

import pytest
from held_files import LINES, VECTORS, assert_read_rightly, table, written

import gpkg

V = VECTORS[:6].round(4)
FORMS = [
    ("{row}", "", ","),
    ("{row}", "", " "),
    ("{row}", "x,y,z", ","),
    ("p{m},{row}", "name,x,y,z", ","),
    ("north pole,{row}", "", ","),
    ("{n},{row}", ",x,y,z", ","),
    ("{row},ok", "x,y,z,note", ","),
    ("a{n};{row};fine", "", ";"),
    ("C {row}", "", " "),
    ("{row} 1000", "", " "),
    ("Vector[{n}] = ( {row} )", "[directions=6]", ", "),
]
TYPOS = ["o.6", "O", "0.6x", "0..6", "0.6.1", "abc", "?", "-", "", "0.6-", "0 .6", "#REF!", "#0.6"]


@pytest.mark.parametrize("row", [0, 5])
@pytest.mark.parametrize(("pattern", "head", "sep"), FORMS)
def test_a_typo_is_refused_with_its_line(tmp_path, pattern, head, sep, row):
    text = table(V, pattern, head=head, sep=sep, number="{:.4f}")
    assert_read_rightly(written(tmp_path, "a.csv", text), LINES, V)
    for typo in TYPOS:
        for entry in V[row, int(typo == "#0.6") :]:  # at the start of a line, # makes a comment
            file = written(tmp_path, "a.csv", text.replace(f"{entry:.4f}", typo))
            with pytest.raises(ValueError, match=rf"line {row + 1 + bool(head)}\b"):
                gpkg.load(file, LINES)
