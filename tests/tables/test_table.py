import pytest

from mcslib.tables.table import latex_text


@pytest.mark.parametrize(
    ("text", "latex"), [("\u00b5BooNE", r"$\mu$BooNE"), ("\u2126", r"$\Omega$"), ("Δm² é", r"$\Delta$m$^2$ é")]
)
def test_signs_that_look_like_greek_letters(text, latex):
    assert latex_text(text) == latex
