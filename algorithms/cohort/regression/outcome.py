"""What the regression is given and gives. The outcome's fields are the keys of saved models and of JSON."""

from dataclasses import dataclass
from enum import StrEnum

from algorithms.cohort.patterns.items import Item
from algorithms.errors import BadInput
from algorithms.gait.options import Profile

MOST_R_HAT = 1.01
LEAST_ESS = 400


class Term(StrEnum):
    INTERCEPT = "intercept"
    DISEASE_TYPE = "disease_type"
    FIRST_WALK = "first_walk"
    VISIT_WALK = "visit_walk"
    """A visit's 2-minute walk, less the patient's mean."""

    @property
    def prior_sd(self) -> float:
        """The paper gives variances: 1, and 0.01 for the effects of a metre."""
        return 0.1 if self.is_per_metre else 1.0

    @property
    def is_per_metre(self) -> bool:
        return self in (Term.FIRST_WALK, Term.VISIT_WALK)


@dataclass(frozen=True)
class Sampling:
    chains: int = 4
    warm_up: int = 2000
    draws: int = 2000
    seed: int = 0

    def __post_init__(self) -> None:
        if not (2 <= self.chains <= 32 and 10 <= self.draws <= 100_000 and min(self.warm_up, self.seed) >= 0):
            raise BadInput(
                "Sampling needs 2 to 32 chains, 10 to 100,000 draws, and no negative warm-up or seed."
            )


@dataclass(frozen=True)
class Observation:
    """One visit. None is a value that is not known."""

    patient: str
    counts: tuple[int, ...]
    """Its cycles in each cluster."""
    is_of_type: bool | None
    first_walk_m: float | None
    walk_m: float | None


@dataclass(frozen=True)
class Effect:
    """On the log odds of a cluster, with the central 95 % of the posterior."""

    term: Term
    cluster: int
    mean: float
    low: float
    high: float
    sd: float
    ess: float
    r_hat: float
    is_clear: bool | None
    """Whether the interval leaves out 0, the paper's strong effect. None if the chains did not converge."""


@dataclass(frozen=True)
class Regression:
    sampling: Sampling
    patients: int
    visits: int
    left_out: dict[str, int]
    """How many visits, by reason."""
    converged: bool
    worst_r_hat: float
    least_ess: float
    divergences: int
    dispersion: float | None
    """How many times more a patient's visits differ than the model expects; None without repeated visits."""
    profile: Profile
    """By default an effect is measured from the mean of all clusters' effects."""
    cycle_weight: float
    patient_sd: float
    """Both are 1 in the paper's model."""
    effects: tuple[Effect, ...]
    missing: dict[Term, str]
    """Why a term is not in the model."""
    warnings: tuple[str, ...]
    """Poor convergence comes first."""


@dataclass(frozen=True)
class DiseaseType:
    """Who is coded 1. Everyone else who has a diagnosis, or a group, is coded 0."""

    values: tuple[str, ...] = ()
    by_group: bool = False

    @property
    def words(self) -> str:
        return " or ".join(self.values)


@dataclass(frozen=True)
class Drivers:
    disease_type: DiseaseType
    regressions: dict[Item, Regression]
    missing: dict[Item, str]
    """Why an item that was clustered is not in `regressions`."""
