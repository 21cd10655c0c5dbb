"""Settings of the continuous estimate: what is observed, what drives it, and the effort."""

from collections.abc import Mapping
from typing import Literal, Self

from pydantic import ConfigDict, Field, PositiveFloat, model_validator

from epiphase.base.documents import Document, PlacedError
from epiphase.settings.lags import OptionalLag
from epiphase.settings.priors import WEEK, Name, Scale
from epiphase.settings.series import Absent, AgeBands, Dated, Kind, Series, Where

MOST_STEPS_PER_DAY = 200
# The keys that give the prior of a likelihood's scale, and the likelihoods that have each.
SCALES = {
    "overdispersion": ("negative_binomial", "beta_binomial"),
    "sd": ("normal",),
    "sigma": ("lognormal",),
    "smooth_scale": ("correlated",),
    "rough_scale": ("correlated",),
}
LikelihoodName = Literal[
    "correlated", "negative_binomial", "poisson", "binomial", "beta_binomial", "normal", "lognormal"
]


class Observed(Series):
    """A series that is observed.

    Without a `model` it is read and shown, but not fitted.

    Attributes:
        model: The expression that the series measures, such as `rho * cases` or `H + K`.
        lag: How long after the events in the model they show in the series.
        stay: How long each event of `model` remains in a stock, such as a stay in hospital.
        label: The series' name in the report.
        part_of: The name of a total to which this series adds, as the deaths of one age group add
            to all deaths.
        place: Internal. A study of coupled places gives each place a copy of the series, and names
            the place here.
        pool_days: How many days are summed into one count before the fit. The default is 7, or 1
            with `weekday` or with another likelihood than `correlated`.
        likelihood: The distribution of the errors. The default allows for errors that last for
            weeks, and the others take them as independent.
        overdispersion: The prior of 1 / φ in the negative binomial or the beta-binomial likelihood.
        sd: The prior of the standard deviation in the normal likelihood.
        sigma: The prior of the standard deviation of the logarithm in the lognormal likelihood.
        smooth_scale: The prior of the size of the slowly drifting errors in the correlated
            likelihood.
        rough_scale: The prior of the size of the other errors in the correlated likelihood.
        weekday: Whether each day of the week gets a factor of its own.
        log_above: In the correlated likelihood, errors grow in proportion to counts above this one,
            and with the square root of smaller counts. The default is the series' largest count,
            but at least 25 for events and 200 for a stock.
        skip_outages: Whether one or two weeks of zeros straight after a count of 30 or more are
            left out.
        errors_on: With `totals`, each running total is fitted as a count of its own. That makes the
            intervals far too narrow, so use it only to reproduce a published analysis.
    """

    model: str | None = None
    lag: OptionalLag = None
    stay: OptionalLag = None
    kind: Kind
    label: str = ""
    part_of: Name | None = None
    place: str | None = None
    pool_days: int | None = Field(None, ge=1, le=31)
    # Any distribution that is registered may be named, so the name is checked with the model.
    likelihood: LikelihoodName | str = "correlated"
    overdispersion: Scale | None = None
    sd: Scale | None = None
    sigma: Scale | None = None
    smooth_scale: Scale | None = None
    rough_scale: Scale | None = None
    weekday: bool = False
    log_above: float | None = Field(None, ge=1)
    skip_outages: bool = False
    errors_on: Literal["increments", "totals"] = "increments"

    @property
    def block_days(self) -> int:
        """Pooling removes the rhythm of the week, unless the study says how to treat each day."""
        is_daily = self.weekday or self.likelihood != "correlated"
        return self.pool_days or (1 if is_daily else WEEK)

    @property
    def scales(self) -> dict[str, Scale]:
        """The priors that are given for the likelihood's scales."""
        return {name: prior for name in SCALES if (prior := getattr(self, name))}

    def entry(self, name: str) -> str:
        """The key under which the settings give the series `name`, before it was split."""
        if self.age_column and self.part_of:
            return self.part_of
        return name.rpartition("_")[0] if self.place else name

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in self.scales:
            if self.likelihood not in SCALES[name]:
                needed = " or ".join(f"'likelihood: {each}'" for each in SCALES[name])
                raise PlacedError((name,), f"this needs {needed}.")
        if self.lag and not self.model:
            raise PlacedError(("lag",), "this needs the 'model' that the series lags behind.")
        if self.log_above and self.likelihood != "correlated":
            raise PlacedError(("log_above",), "this needs 'likelihood: correlated'.")
        if self.skip_outages and self.kind == "stock":
            raise PlacedError(("skip_outages",), "this is for new events, and not for a stock.")
        is_long = self.kind == "monthly" or (self.days or 1) % WEEK == 0
        is_by_week = is_long or (self.kind != "stock" and self.block_days % WEEK == 0)
        if self.weekday and is_by_week:
            raise PlacedError(("weekday",), "sums of whole weeks show no effect of the weekday.")
        return self

    @model_validator(mode="after")
    def _check_totals(self) -> Self:
        if self.errors_on == "increments":
            return self
        if (self.kind, self.likelihood) != ("total", "poisson"):
            raise PlacedError(("errors_on",), "this needs 'kind: total' and 'likelihood: poisson'.")
        keys = ("pool_days", "weekday", "skip_outages", "delay", "incomplete_days", "holidays")
        for key in (*keys, "backlogs", "reporting_changes"):
            if getattr(self, key):
                raise PlacedError((key,), "with 'errors_on: totals', each total is taken as it is.")
        return self

    @model_validator(mode="after")
    def _check_measurements(self) -> Self:
        if self.is_count:
            return self
        for key in ("log_above", "skip_outages"):
            if getattr(self, key):
                raise PlacedError((key,), "this is for counts, not for shares or concentrations.")
        if self.part_of and not self.age_column:
            raise PlacedError(("part_of",), "shares and concentrations do not add up.")
        if self.pool_days and self.kind != "daily":
            raise PlacedError(("pool_days",), "of shares and concentrations, only days are pooled.")
        if self.model and self.kind == "since_last":
            raise PlacedError(
                ("kind",),
                "shares and concentrations need periods of one length. Use 'daily' or 'stock' "
                "for samples of single days, or else the period's kind, such as 'weekly'.",
            )
        return self


class Input(Document):
    """A column of the data that drives the model, and is not fitted.

    Attributes:
        column: The column that holds the values. The default is the input's own name.
        kind: Whether the values are a `level`, such as a temperature, or count events, such as
            doses. The default is `level`, but an input that the model's own expressions use must
            state it.
        where: Keeps the rows that have one of the given values in each named column.
        age_column: The column of ages. Each age group then has an input of its own.
        ages: The ages that the input is for, or beside `age_column` the bands into which it is
            split.
        part_of: The name of the input of which this one is an age group's part.
        place: Internal. A study of coupled places gives each place a copy of the input, and names
            the place here.
        absent: What a date without a row means. By default the file's key decides, and otherwise
            the gap is bridged.
        dated: Which day of its week a weekly value is dated by. The default is the last.
        label: The input's name in the report.
        lag_days: The model feels each value so many days later.
        mean_days: The model feels the mean of so many days.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    column: str | None = None
    kind: Literal["level", "daily", "weekly", "total"] | None = None
    where: Where = {}
    age_column: str | None = None
    ages: AgeBands | None = None
    part_of: Name | None = None
    place: str | None = None
    absent: Absent | None = None
    dated: Dated | None = None
    label: str = ""
    lag_days: int = Field(0, ge=0, le=365)
    mean_days: int = Field(1, ge=1, le=365)

    @property
    def counts_events(self) -> bool:
        return self.kind not in (None, "level")

    @property
    def reading(self) -> Series:
        """A level is read as a stock, but its file's `absent` does not make it zero."""
        keys = self.model_dump(include=set(Series.model_fields))
        if not self.counts_events:
            keys |= {"kind": "stock", "absent": self.absent or "missing"}
        return Series(**keys)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.dated and self.kind != "weekly":
            raise PlacedError(("dated",), "this key needs 'kind: weekly'.")
        if self.absent == "zero" and self.kind == "total":
            raise PlacedError(("absent",), "a running total does not go back to zero.")
        return self


def readings_of(observed: Mapping[str, Observed], inputs: Mapping[str, Input]) -> dict[str, Series]:
    both: dict[str, Observed | Input] = {**observed, **inputs}
    return {name: entry.reading for name, entry in both.items()}


ProcessName = Literal["deterministic", "stochastic"]


class Estimate(Document):
    """The settings of the solver and the sampler.

    Attributes:
        process: Whether the model is solved as differential equations, or fitted as a Markov
            process in which chance acts.
        dates: With `estimated`, each area's dates of phases and measures are sampled around the
            given ones. The chains then mix slowly.
        date_sd_days: The standard deviation of an estimated date's prior.
        lead_days: The run starts so many days before the study's first day, or earlier if an
            `introduction` needs that.
        error_days: How long the errors of the correlated likelihood stay correlated. The default is
            28 days, or a third of a shorter study.
        steps_per_day: The solver's steps in a day. A flag says when they are too few. A stochastic
            fit takes at least so many.
        chains: The number of the sampler's chains. They run side by side, so eight cost little more
            than four.
        warmup: The iterations of each chain in which the sampler tunes itself.
        draws: The draws of each chain. The sampler takes more until it has converged.
        leave_out_surveys: Whether an area with a survey's result is also fitted without it, to test
            the prediction.
        shift_days: The most days by which the counterfactuals move the measures, either way.
        unprompted_share: The share of each measure's step that people make by themselves, in the
            counterfactual of that name.
    """

    hints = {"particles": "The filter chooses its number of particles by itself."}

    process: ProcessName = "deterministic"
    dates: Literal["fixed", "estimated"] = "fixed"
    date_sd_days: PositiveFloat = 5
    lead_days: int = Field(21, ge=0, le=365)
    error_days: float | None = Field(None, ge=1, le=365)
    steps_per_day: int = Field(2, ge=1, le=MOST_STEPS_PER_DAY)
    chains: int = Field(8, ge=2, le=16)
    warmup: int = Field(150, ge=30, le=100_000)
    draws: int = Field(250, ge=20, le=100_000)
    leave_out_surveys: bool = True
    shift_days: int = Field(14, ge=1, le=60)
    unprompted_share: float = Field(0.5, gt=0, lt=1)
