import pytest

from reports import text


@pytest.mark.parametrize(
    ("share", "shown"),
    [
        (1, "100%"),
        (0, "0%"),
        (0.5771, "57.7%"),
        (0.999996, "99.9996%"),
        (0.00002, "0.002%"),
        (1.417, "141.7%"),
    ],
)
def test_a_share_is_never_rounded_to_all_or_nothing(share, shown):
    assert text.percent(share) == shown


@pytest.mark.parametrize(
    ("milliseconds", "shown"),
    [(0, "0 ms"), (18.5, "18.5 ms"), (5000, "5 s"), (300_000, "5 min"), (43_200_000, "12 h")],
)
def test_durations(milliseconds, shown):
    assert text.duration(milliseconds) == shown


def test_characters_that_cannot_be_shown_are_spelt_out():
    assert text.plain("a\x07\n\u202e\ud800 é東") == r"a\x07\n\u202e\ud800 é東"
    assert text.plain("\u061c\u200e\u200f\uffff") == r"\u061c\u200e\u200f\uffff"


def test_a_long_name_keeps_both_its_ends():
    assert text.short("Frankfurt am Main exchange 17", 16) == "Frankfurt …ge 17"
    assert text.short("Paris") == "Paris"


@pytest.mark.parametrize(
    ("time_ms", "budget_ms", "shown"),
    [
        (50.004, 50, "50.004 ms"),
        (49.97, 50, "50.0 ms"),
        (42.46, 42.47, "42.46 ms"),
        (50 + 1e-12, 50, "50.0 ms"),
    ],
)
def test_a_time_is_never_rounded_across_the_budget(time_ms, budget_ms, shown):
    assert text.beside_budget(time_ms, budget_ms) == shown
