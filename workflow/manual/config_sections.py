"""List the sections of the config's reference, in their order."""

from dataclasses import dataclass

from epiphase.base.documents import Document
from epiphase.papers.italy import settings as thesis
from epiphase.settings import (
    ages,
    alternatives,
    comparisons,
    config,
    data,
    derived,
    estimate,
    forecast,
    hub,
    introduction,
    lags,
    measures,
    phases,
    places,
    pooling,
    priors,
    reporting,
    scenarios,
    seasons,
    series,
    sources,
    strains,
    surveys,
    vaccination,
    variants,
)


@dataclass(frozen=True)
class Section:
    """The keys of one class.

    Attributes:
        title: The heading, which also serves within a sentence.
        keys: The class.
        place: Where its keys stand in a config.
        page: The page of docs/reference that has the full rules.
        also: A class with a section of its own, whose keys this one inherits.
        is_partial: Whether only some inherited keys apply, which the docstring then names.
        is_filled_in: Whether a file of defaults supplies the keys that the class requires.
    """

    title: str
    keys: type[Document]
    place: str
    page: str = ""
    also: type[Document] | None = None
    is_partial: bool = False
    is_filled_in: bool = False


SECTIONS = [
    Section("The study", config.Config, "at the top level"),
    Section("The data", data.Data, "under `data`", "files.md"),
    Section("A data file", data.DataFile, "in each entry of `data.files`", "files.md"),
    Section(
        "A population file",
        data.PopulationFile,
        "under `data.population_file`",
        "files.md#populations",
        is_partial=True,
    ),
    Section(
        "A contact matrix",
        data.ContactFile,
        "in each entry of `data.contact_files`",
        "ages.md#contact-matrices",
        is_partial=True,
    ),
    Section(
        "A file of routes",
        data.TravelFile,
        "under `data.travel_file`",
        "places.md#the-file-of-routes",
        is_partial=True,
    ),
    Section("A series", estimate.Observed, "under `observed.NAME`", "series.md"),
    Section(
        "A denominator", series.Denominator, "under a series' `out_of`", "files.md#denominators"
    ),
    Section("A reporting delay", series.Delay, "under a series' `delay`", "nowcasts.md"),
    Section("A lag or a stay", lags.Lag, "under a series' `lag` or `stay`", "lags.md#lags"),
    Section(
        "A holiday or a backlog",
        reporting.Interruption,
        "in each entry of a series' `holidays` or `backlogs`",
        "series.md#slips-of-reporting",
    ),
    Section(
        "A change of reporting",
        reporting.ReportingChange,
        "in each entry of a series' `reporting_changes`",
        "series.md#slips-of-reporting",
    ),
    Section("An input", estimate.Input, "under `inputs.NAME`", "moving-rates.md#inputs"),
    Section("A period", phases.Period, "under `period`", "moving-rates.md#without-phases"),
    Section(
        "A phase", phases.Phase, "in each entry of `phases`", "counterfactuals.md#giving-measures"
    ),
    Section("A search for phases", phases.PhaseSearch, "under `estimate_phases`"),
    Section("A measure", measures.Measure, "in each entry of `measures`", "counterfactuals.md"),
    Section(
        "A distribution",
        priors.Distribution,
        "wherever a prior is given",
        "moving-rates.md#named-priors",
    ),
    Section(
        "A prior", priors.Prior, "under `priors.NAME`", "moving-rates.md", also=priors.Distribution
    ),
    Section("A walk", priors.Walk, "under a prior's `walk`", "moving-rates.md#a-walk"),
    Section(
        "A yearly cycle", priors.Season, "under a prior's `season`", "moving-rates.md#a-season"
    ),
    Section(
        "An effect", priors.Effect, "under a prior's `effects.INPUT`", "moving-rates.md#inputs"
    ),
    Section(
        "An initial value",
        priors.InitialValue,
        "under `initial.COMPARTMENT`",
        "start.md#the-start",
        also=priors.Distribution,
    ),
    Section(
        "A day", introduction.DayPrior, "under `introduction`, and under `strains.arrivals.STRAIN`"
    ),
    Section(
        "The introduction",
        introduction.Introduction,
        "under `introduction`",
        "start.md#the-day-of-introduction",
        also=introduction.DayPrior,
    ),
    Section(
        "A derived quantity", derived.Derived, "under `derived.NAME`", "start.md#derived-quantities"
    ),
    Section("The estimate", estimate.Estimate, "under `estimate`", "estimate.md"),
    Section("A survey", surveys.Survey, "in each entry of `surveys`", "surveys.md"),
    Section("A survey's result", surveys.SurveyResult, "under a survey's `results.AREA`"),
    Section("Age groups", ages.Ages, "under `ages`", "ages.md"),
    Section("Vaccination", vaccination.Vaccination, "under `vaccination`", "vaccination.md"),
    Section(
        "A later dose",
        vaccination.LaterDose,
        "in each entry of `vaccination.later_doses`",
        "vaccination.md#later-doses-and-waning",
    ),
    Section("Efficacies", vaccination.Protection, "under `vaccination.after_waning`"),
    Section("Strains", strains.Strains, "under `strains`", "strains.md"),
    Section("Places", places.Places, "under `places`", "places.md"),
    Section("Pooling", pooling.Pooling, "under `pooling`", "pooling.md"),
    Section("A pooled quantity", pooling.Pool, "under each quantity that is pooled"),
    Section("The forecast", forecast.Forecast, "under `forecast`", "forecasts.md"),
    Section("A season", seasons.SeasonDays, "under `forecast.season`", "forecasts.md#trajectories"),
    Section("A hub", hub.Hub, "under `forecast.hub`", "submitting.md"),
    Section(
        "Limits of change",
        hub.Thresholds,
        "under `forecast.hub.thresholds`",
        "submitting.md#categories-of-change",
    ),
    Section("The backtest", forecast.Backtest, "under `backtest`", "forecasts.md#a-backtest"),
    Section(
        "A scenario",
        scenarios.NamedScenario,
        "in each entry of `scenarios` or `past_scenarios`",
        "forecasts.md#scenarios",
    ),
    Section("A change", scenarios.Change, "in each entry of a scenario's `changes`"),
    Section("A threshold", scenarios.Threshold, "under a change's `when` or `until`"),
    Section("Routes", scenarios.Routes, "under a change's `routes`", "places.md#cutting-routes"),
    Section(
        "An alternative",
        alternatives.Alternative,
        "in each entry of `alternatives`",
        "estimate.md#what-the-results-rest-on",
    ),
    Section("A variant", variants.Variant, "in each entry of `variants`", "comparing.md"),
    Section(
        "A comparison",
        comparisons.Comparison,
        "in each entry of `comparisons`",
        "estimate.md#figures-from-elsewhere",
    ),
    Section("Downloads", sources.Download, "under `download`", "data.md"),
    Section("The thesis", thesis.Protocol, "at the top level", "thesis.md", is_filled_in=True),
    Section(
        "The thesis's calibration", thesis.Calibration, "under `calibration`", is_filled_in=True
    ),
    Section(
        "The thesis's counterfactuals",
        thesis.Counterfactuals,
        "under `counterfactuals`",
        is_filled_in=True,
    ),
]
