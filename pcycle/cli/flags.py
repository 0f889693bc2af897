"""Every argument and flag that more than one command takes. Field names are the API's keywords."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from design.model.architecture import ARCHITECTURES
from design.model.errors import InputError
from design.model.options import DesignOptions
from simulator.defaults import CUTS_PER_1000_KM_YEAR, REPAIR_HOURS, YEARS

ARCHITECTURE_NAMES = ", ".join(architecture.name for architecture in ARCHITECTURES)

_INPUT, _DESIGN, _SEARCH = "Reading the network", "The design", "The search"
_YEARS, _EXPORTS, _WORKERS = "Availability", "Tables and figures as files", "Long work"


def flag(name: str, metavar: str | None, text: str, panel: str | None = None) -> Any:
    return typer.Option(*name.split(), metavar=metavar or "", help=text, rich_help_panel=panel)


NetworkArgument = Annotated[
    str,
    typer.Argument(metavar="NETWORK", help="A file, cost239, or a name such as topohub:sndlib/germany50."),
]
DesignArgument = Annotated[str, typer.Argument(metavar="DESIGN", help="A design file.")]
ScenarioArgument = Annotated[
    str | None, typer.Argument(metavar="SCENARIO", help="A TOML file, or the name of a bundled scenario.")
]
JsonFlag = Annotated[bool, flag("--json", None, "Print one JSON object in place of the tables.")]
TimingFlag = Annotated[str | None, flag("--timing", "FILE", "Delays and a budget, in place of the design's.")]


@dataclass(frozen=True)
class InputFlags:
    demands: Annotated[
        str | None,
        flag("--demands", "FILE", "Demands as a list or a matrix, in place of the network's.", _INPUT),
    ] = None
    nodes: Annotated[
        str | None, flag("--nodes", "FILE", "A table of nodes and their coordinates.", _INPUT)
    ] = None
    uniform: Annotated[
        int | None, flag("--uniform", "N", "N lightpaths per node pair, in place of any demands.", _INPUT)
    ] = None
    channel_rate: Annotated[
        float | None, flag("--channel-rate", "R", "Lightpaths = demand value / R, rounded up.", _INPUT)
    ] = None
    default_km: Annotated[
        float | None, flag("--default-km", "N", "The length of spans with no length or coordinates.", _INPUT)
    ] = None
    wavelengths: Annotated[
        int | None, flag("--wavelengths", "K", "Wavelengths per fibre (the network's, else 80).", _INPUT)
    ] = None
    fibers: Annotated[
        int | None, flag("--fibers", "F", "Fibre pairs per span (the network's, else as needed).", _INPUT)
    ] = None
    columns: Annotated[
        str | None, flag("--columns", "LIST", "The columns of a table of spans, such as id,a,b,km.", _INPUT)
    ] = None
    encoding: Annotated[
        str | None, flag("--encoding", "NAME", "For files that are not Unicode, such as cp1250.", _INPUT)
    ] = None
    decimal: Annotated[
        str | None, flag("--decimal", "MARK", "point or comma, where a table leaves 1.234 in doubt.", _INPUT)
    ] = None


@dataclass(frozen=True)
class CaseFlags:
    """What `compare` sweeps over, and so takes in another form."""

    architecture: Annotated[str, flag("--arch", "NAME", f"One of {ARCHITECTURE_NAMES}.", _DESIGN)] = (
        DesignOptions.architecture.name
    )
    alpha: Annotated[float, flag("--alpha", "KM", "The price of one converter, in channel-km.", _DESIGN)] = (
        DesignOptions.alpha
    )
    joint: Annotated[bool, flag("--joint", None, "Choose the working routes with the cycles.", _DESIGN)] = (
        False
    )
    fully_equipped: Annotated[
        bool, flag("--fully-equipped", None, "netVWP: a converter on every channel, used or not.", _DESIGN)
    ] = False
    export_model: Annotated[
        str | None, flag("--export-model", "FILE", "Also write the ILP, as .lp or .mps.", _SEARCH)
    ] = None


@dataclass(frozen=True)
class SearchFlags:
    routes: Annotated[
        int | None, flag("--routes", "K", "With --joint: let each demand use its K shortest routes.", _DESIGN)
    ] = None
    share_converters: Annotated[
        bool, flag("--share-converters", None, "wWPpVWP: size each pool for its worst single cut.", _DESIGN)
    ] = False
    max_hops: Annotated[int | None, flag("--max-hops", "N", "The most spans in a cycle.", _DESIGN)] = None
    max_cycle_km: Annotated[float | None, flag("--max-cycle-km", "KM", "The longest cycle.", _DESIGN)] = None
    max_recovery_ms: Annotated[
        float | None, flag("--max-recovery-ms", "MS", "Use only arcs that restore within this time.", _DESIGN)
    ] = None
    timing: Annotated[str | None, flag("--timing", "FILE", "Your equipment's delays, in TOML.", _DESIGN)] = (
        None
    )
    allow_unprotected: Annotated[
        bool, flag("--allow-unprotected", None, "Leave out the spans that cannot be protected.", _DESIGN)
    ] = False
    time_limit_s: Annotated[
        float, flag("--time-limit", "SECONDS", "Stop with the best design found by then.", _SEARCH)
    ] = DesignOptions.time_limit_s
    gap: Annotated[float, flag("--gap", "SHARE", "Stop once this close to the lower bound.", _SEARCH)] = (
        DesignOptions.gap
    )
    solver: Annotated[str, flag("--solver", "NAME", "Any solver that PuLP finds.", _SEARCH)] = (
        DesignOptions.solver
    )
    method: Annotated[
        str, flag("--method", "NAME", "Where cycles come from: auto, enumerate or generate.", _SEARCH)
    ] = DesignOptions.method


@dataclass(frozen=True)
class ReplayFlags:
    timing: TimingFlag = None
    allow_unprotected: Annotated[
        bool, flag("--allow-unprotected", None, "Accept the spans that the design lists as unprotected.")
    ] = False


@dataclass(frozen=True)
class AvailabilityFlags:
    years: Annotated[int, flag("--years", "N", "How many years to simulate.", _YEARS)] = YEARS
    cuts_per_1000_km_year: Annotated[
        float, flag("--cut-rate", "RATE", "Cuts per 1,000 km of span per year.", _YEARS)
    ] = CUTS_PER_1000_KM_YEAR
    repair_hours: Annotated[float, flag("--repair-hours", "H", "The mean time to repair a cut.", _YEARS)] = (
        REPAIR_HOURS
    )
    seed: Annotated[int, flag("--seed", "N", "The same seed gives the same years.", _YEARS)] = 0


@dataclass(frozen=True)
class FigureFlags:
    figures: Annotated[str | None, flag("--figures", "DIR", "Save each figure in this folder.", _EXPORTS)] = (
        None
    )
    figure_formats: Annotated[
        list[str] | None,
        flag("--figure-format", "NAME", "svg (the default), pdf or png. It repeats.", _EXPORTS),
    ] = None

    @property
    def formats(self) -> list[str]:
        if self.figure_formats and self.figures is None:
            raise InputError("--figure-format", "no figures were asked for", "Add --figures DIR.")
        return self.figure_formats or ["svg"]


@dataclass(frozen=True)
class ExportFlags(FigureFlags):
    csv: Annotated[str | None, flag("--csv", "DIR", "Save each table as CSV in this folder.", _EXPORTS)] = (
        None
    )


@dataclass(frozen=True)
class WorkerFlags:
    workers: Annotated[
        int | None, flag("--workers", "N", "Processes to use on this machine (one per core).", _WORKERS)
    ] = None
    scheduler: Annotated[
        str | None, flag("--scheduler", "ADDRESS", "Work on this Dask scheduler's workers instead.", _WORKERS)
    ] = None
