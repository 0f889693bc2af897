"""Which timing holds, when a design, a timing file and a scenario may each state some."""

from pathlib import Path

from design.files.timing_file import check_timing, load_stated_timing
from design.model.network import Network
from design.model.timing import Timing
from pcycle.options import FilePath
from scenarios.scenario import TimingOverrides


def load_timing(path: FilePath, base: Timing | None = None) -> Timing:
    """Read the [timing] table of a TOML file. Keys that it leaves out keep their values in `base`."""
    return TimingOverrides(*load_stated_timing(Path(path))).applied_to(base or Timing())


def chosen_timing(
    given: Timing | FilePath | None, network: Network, base: Timing | None = None
) -> Timing | None:
    """A Timing replaces `base`; a file changes only the keys that it states."""
    if given is None:
        return base
    if isinstance(given, Timing):
        return check_timing(given, network, "Timing")
    return check_timing(load_timing(given, base), network, str(given))
