"""The yardsticks' figures and time, and the rule of thumb on joint designs: python -m benchmarks.yardsticks"""

import argparse
import math
import sys
import time
from typing import Any

import pcycle
from design.yardsticks.joint import joint_advice, joint_saving
from design.yardsticks.measure import measure_yardsticks

GERMANY50 = "topohub:sndlib/germany50"
COST239_KM = (187_285, 74_223.8, 57_270.6)
TIME_LIMIT_S = 60
LEAST_ADVISED_SAVING = 0.15
JOINT_CASES: list[tuple[str, dict[str, Any]]] = [
    ("cost239", {}),
    ("topohub:sndlib/polska", {"uniform": 1, "fibers": 1}),
    ("topohub:sndlib/polska", {"uniform": 1, "wavelengths": 8}),
    ("topohub:sndlib/nobel-germany", {"uniform": 1, "wavelengths": 16}),
    ("topohub:sndlib/nobel-us", {"uniform": 1, "wavelengths": 8}),
]


def main(arguments: list[str] | None = None) -> int:
    """Print each figure. The status is 1 if a target is missed."""
    argparse.ArgumentParser(description=__doc__).parse_args(arguments)
    met = [
        _yardsticks(pcycle.read_network("cost239"), COST239_KM),
        _yardsticks(pcycle.read_network(GERMANY50, uniform=1), ()),
        *(_joint(source, options) for source, options in JOINT_CASES),
    ]
    return 0 if all(met) else 1


def _yardsticks(network: pcycle.Network, expected_km: tuple[float, ...]) -> bool:
    started = time.perf_counter()
    found = measure_yardsticks(network, TIME_LIMIT_S)
    share = (time.perf_counter() - started) / TIME_LIMIT_S
    met = not found.unfinished and all(
        math.isclose(row.spare_km or 0, km, abs_tol=0.1)
        for row, km in zip(found.rows, expected_km, strict=False)
    )
    print(f"{network.name}: {share:.0%} of the limit of {TIME_LIMIT_S} s{'' if met else '  MISSED'}")
    for row in found.rows:
        print(f"  {row.label:40} {'none' if row.spare_km is None else f'{row.spare_km:,.1f} km':>16}")
    return met


def _joint(source: str, options: dict[str, Any]) -> bool:
    """Advice to make a joint design must be borne out by one."""
    network = pcycle.read_network(source, **options)
    separate, joint = (
        pcycle.design(network, joint=each, time_limit_s=10, gap=0.01) for each in (False, True)
    )
    saving, advised = 1 - _objective(joint) / _objective(separate), joint_advice(separate) is not None
    met = not advised or saving >= LEAST_ADVISED_SAVING
    print(
        f"{source} {options or ''}: joint saves {saving:.0%}, estimated {joint_saving(separate):.0%}, "
        f"{'advised' if advised else 'not advised'}{'' if met else '  MISSED'}"
    )
    return met


def _objective(design: pcycle.Design) -> float:
    assert design.summary and design.summary.total_cost and design.summary.working_km
    return design.summary.total_cost - design.summary.working_km


if __name__ == "__main__":
    sys.exit(main())
