"""The parts of a comparison."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from fractalmeasure.core.aliases import Floats
from fractalmeasure.core.notice import Notice
from fractalmeasure.studies.wording import decimals_for, size_range
from fractalmeasure.version import __version__


@dataclass(frozen=True, kw_only=True)
class SlopeRange:
    """The sizes of the slopes that were compared. Printing it gives them in words."""

    low: float
    high: float
    unit: str
    # Whether the slopes came from the saved curves, and whether those were of unlike pixels.
    is_refitted: bool = False
    is_rescaled: bool = False

    def __str__(self) -> str:
        return size_range(self.low, self.high, self.unit)


@dataclass(frozen=True, kw_only=True, eq=False)
class Group:
    """One group. Its `n` units were averaged from `rows` rows, and the figures describe units."""

    name: str
    n: int
    rows: int
    mean: float
    sd: float
    median: float
    ci_low: float
    ci_high: float
    units: tuple[str, ...] = field(repr=False)
    values: Floats = field(repr=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class Confounder:
    """How far a difference goes with a property of the objects, such as their size."""

    name: str
    # The group's geometric mean over the reference's, and the test of that.
    ratio: float
    p_value: float
    # Across the units of both groups, between the value and the property's logarithm.
    correlation: float
    correlation_p_value: float
    # The difference that is left at equal values of the property.
    adjusted_difference: float
    adjusted_ci_low: float
    adjusted_ci_high: float


@dataclass(frozen=True, kw_only=True, eq=False)
class SlopeDifference:
    """The difference between two groups' local slopes at each size."""

    sizes: Floats
    difference: Floats
    # If the groups are alike, the difference stays within ± this at every size, 95 times in 100.
    # It is NaN when there are too few units for any arrangement to be that rare.
    band: Floats
    p_values: Floats
    p_value: float
    # The first and last size of each run outside the band.
    differs_at: tuple[tuple[float, float], ...]
    permutations: int


@dataclass(frozen=True, eq=False)
class Agreement:
    """How closely the two values of each pair agree."""

    # ICC(2,1): two-way random effects, absolute agreement, single measurements.
    icc: float
    icc_ci_low: float
    icc_ci_high: float
    # The mean of the pairs' differences, and the limits within which 95% of them should lie.
    bias: float
    agreement_low: float
    agreement_high: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Contrast:
    """The mean of `group` less that of `reference`."""

    group: str
    reference: str
    # The region or class within which the two were compared, if each is compared by itself.
    subset: str | None = None
    difference: float
    ci_low: float
    ci_high: float
    effect_size: float
    statistic: float
    degrees_of_freedom: float
    p_value: float
    unadjusted_p_value: float
    agreement: Agreement | None = None
    confounders: tuple[Confounder, ...] = field(default=(), repr=False)
    local_slopes: SlopeDifference | None = field(default=None, repr=False)

    @property
    def title(self) -> str:
        return f"{self.group} − {self.reference.removeprefix(f'{self.subset}: ')}"


@dataclass(frozen=True, kw_only=True, eq=False)
class LocalSlopes:
    """Each group's mean slope over a doubling of size around each of `sizes`, in `unit`."""

    sizes: Floats
    unit: str
    means: dict[str, Floats]
    # Half the width of the 95% interval of each mean, taken alone.
    margins: dict[str, Floats]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Findings:
    """All that a comparison found. `Comparison` says what each field holds."""

    table: str
    value: str
    quantity: str
    is_refitted: bool = False
    by: str
    unit: str
    paired: bool
    each: str | None
    groups: tuple[Group, ...]
    contrasts: tuple[Contrast, ...]
    p_value: float
    overall_test: str | None
    local_slopes: LocalSlopes | None
    left_out: Mapping[str, tuple[str, ...]]
    methods: str = ""
    references: tuple[str, ...] = ()
    seed: int
    version: str = __version__
    warnings: tuple[Notice, ...] = ()
    # The logarithm of each unit's size and density, by group, for the report's figure.
    properties: Mapping[str, Mapping[str, Floats]] = field(default_factory=dict)


def agreement_texts(found: Agreement) -> list[str]:
    """Return the bias and its two limits, to the digits that the limits warrant."""
    digits = decimals_for(found.agreement_high - found.bias)
    return [
        f"{each:+.{digits}f}" for each in (found.bias, found.agreement_low, found.agreement_high)
    ]
