import csv
import json

import pytest

from reports.event_log import save_log
from simulator.replay import simulate
from tests.reports.examples import renamed

NAMES = {"A": " =1", "B": "\uff1d1+1", "C": "\x1b[2J", "D": "\u200f\x9b\ud800", "E": "東京"}


@pytest.fixture(scope="module")
def replay():
    return simulate(renamed(NAMES), log=True)


def test_a_csv_log_is_guarded_like_the_reports_tables(replay, tmp_path):
    save_log(replay, tmp_path / "log.csv")
    with (tmp_path / "log.csv").open(encoding="utf-8", newline="") as file:
        nodes = {row["node"] for row in csv.DictReader(file)}
    assert {"' =1", "'\uff1d1+1", r"\x1b[2J", r"\u200f\x9b\ud800"} <= nodes
    assert nodes.isdisjoint(NAMES[node] for node in "ABCD")


def test_a_json_log_keeps_every_name_exactly_and_holds_no_control(replay, tmp_path):
    save_log(replay, tmp_path / "log.jsonl")
    lines = (tmp_path / "log.jsonl").read_text(encoding="utf-8").splitlines()
    assert [json.loads(line) for line in lines] == [entry._asdict() for entry in replay.log]
    assert all(line.isprintable() for line in lines)
