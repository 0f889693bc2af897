import pytest

from design.model.errors import InputError
from design.model.timing import Timing
from pcycle import load_timing


def test_the_sample_with_every_key_opens_whole(samples):
    own = {"detection_ms": 4, "hold_off_ms": 2, "switch_ms": 9, "tuning_ms": 13, "wait_to_restore_ms": 1000}
    assert load_timing(samples / "timing-v1-every-key.toml") == Timing(
        5.1, 2, 1, 8, 12, 60000, 50, {"B": own}
    )


def test_a_scenario_serves_as_a_timing_file(samples):
    assert load_timing(samples / "scenario-v1.toml") == Timing(5, 3, 0, 10, 15, budget_ms=50)


def test_only_the_stated_keys_replace_those_of_the_base(tmp_path):
    (tmp_path / "t.toml").write_text("[timing]\nswitch_ms = 7\n[timing.nodes.B]\ntuning_ms = 2\n")
    base = Timing(budget_ms=45, nodes={"B": {"switch_ms": 1}})
    assert load_timing(tmp_path / "t.toml", base) == Timing(
        switch_ms=7, budget_ms=45, nodes={"B": {"switch_ms": 1, "tuning_ms": 2}}
    )
    assert base.nodes == {"B": {"switch_ms": 1}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("switch_ms = 5", r"no \[timing\] table"),
        ("", r"no \[timing\] table"),
        ("[timming]\nswitch_ms = 5", "Did you mean 'timing'"),
        ("[timing]\nswich_ms = 5", "Did you mean 'switch_ms'"),
        ("[timing]\nswitch_ms = 5\nswitch_ms = 6", "line 3"),
        ("[timing]\nswitch_ms = 5,5", "point for decimals"),
        ("[timing]\nswitch_ms = nan", "timing, switch_ms: nan is out of range"),
        ("[timing]\nswitch_ms = -5", "out of range"),
        ("[timing]\nswitch_ms = 2024-01-01", "is not a number"),
        ("[timing.nodes.B]\nbudget_ms = 5", "timing, nodes, B: 'budget_ms' is not a key"),
        ("version = 2\n[timing]\nnew = 1", "Upgrade pcycle"),
        pytest.param("a = " + "[" * 5000, "nested", id="deep list"),
        pytest.param("a." * 50_000 + "a = 1", "nested", id="deep key"),
        pytest.param('"a".' * 50_000 + "a = 1", "nested", id="deep quoted key"),
    ],
)
def test_a_slip_is_named(tmp_path, text, message):
    (tmp_path / "t.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_timing(tmp_path / "t.toml")
