"""The event log as a file."""

import csv
import json
from pathlib import Path

from design.files.atomic import replacing
from design.model.errors import InputError
from simulator.results import LogEntry, Replay


def save_log(replay: Replay, path: Path) -> None:
    """Write one event a line: CSV if the name ends in .csv, and otherwise JSON Lines."""
    if replay.cuts and not replay.log:
        raise InputError(str(path), "this replay kept no log", "Simulate again with log=True.")
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        if path.suffix.lower() == ".csv":
            writer = csv.writer(file)
            writer.writerow(LogEntry._fields)
            writer.writerows(map(_as_text, entry) for entry in replay.log)
        else:
            file.writelines(f"{json.dumps(entry._asdict(), ensure_ascii=False)}\n" for entry in replay.log)


def _as_text(cell: object) -> object:
    """Keep a spreadsheet from running a name as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell
