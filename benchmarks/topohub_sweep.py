"""Each SNDlib and Topology Zoo network in TopoHub must pass `inspect`, then give a design or a reason.

    python -m benchmarks.topohub_sweep [--time-limit SECONDS] [--inspect-only] [PART_OF_A_NAME ...]

Designs use `--uniform 1 --allow-unprotected` and are audited. The exit status is 1 if any network fails.
"""

import argparse
import sys
import time
from collections import Counter
from enum import StrEnum

import pcycle
from design.files.readers.graphs.topohub import topohub_keys

GROUPS = ("sndlib/", "topozoo/")


class SweepResult(StrEnum):
    INSPECTED = "inspected"
    AUDITED = "audited"
    LATE = "restores, but late"  # a continent's ring can be too long for the time budget
    INFEASIBLE = "proved infeasible"
    TIMED_OUT = "none in time"
    FAILED = "FAILED"


def try_network(source: str, time_limit_s: float | None) -> tuple[SweepResult, str]:
    """The outcome and its detail. With no time limit the network is only inspected."""
    try:
        found = pcycle.inspect(source)
        size = f"{found.nodes} nodes, {found.spans} spans, {len(found.bridges)} bridges"
        if time_limit_s is None:
            return SweepResult.INSPECTED, size
        design = pcycle.design(source, uniform=1, allow_unprotected=True, time_limit_s=time_limit_s)
        audit = pcycle.audit(design, allow_unprotected=True)
    except pcycle.NoDesignError as error:
        return SweepResult.INFEASIBLE if error.proved else SweepResult.TIMED_OUT, error.reason
    except Exception as error:  # one network's failure must not hide the others
        return SweepResult.FAILED, f"{type(error).__name__}: {error}"
    if audit.ok:
        return SweepResult.AUDITED, f"{size}, {len(design.cycles)} cycles"
    if broken := [finding for finding in audit.findings if finding.code != "late"]:
        return SweepResult.FAILED, broken[0].message
    return SweepResult.LATE, f"{size}, worst restoration {audit.worst_ms:.0f} ms"


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", help="only the networks whose names contain one of these")
    parser.add_argument("--time-limit", type=float, default=5, help="seconds for each design (5)")
    parser.add_argument("--inspect-only", action="store_true", help="design nothing")
    given = parser.parse_args(arguments)
    keys = [key for key in topohub_keys() if key.startswith(GROUPS)]
    keys = [key for key in keys if not given.names or any(name in key for name in given.names)]
    if not keys:
        parser.error("no network has such a name")

    outcomes: Counter[SweepResult] = Counter()
    for key in keys:
        started = time.perf_counter()
        outcome, detail = try_network(f"topohub:{key}", None if given.inspect_only else given.time_limit)
        outcomes[outcome] += 1
        print(f"{key:32} {outcome:18} {time.perf_counter() - started:5.1f} s  {detail}", flush=True)
    counts = ", ".join(f"{outcomes[outcome]} {outcome}" for outcome in SweepResult if outcomes[outcome])
    print(f"\n{len(keys)} networks: {counts}")
    return 1 if outcomes[SweepResult.FAILED] else 0


if __name__ == "__main__":
    sys.exit(main())
