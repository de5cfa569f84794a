import pytest

from fptsweep.figures.toolkit import style


@pytest.fixture(autouse=True, scope="module")
def journal_style():
    with style.journal():
        yield
