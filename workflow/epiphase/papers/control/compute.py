"""Compute the tables of results/control."""

from epiphase.base.documents import Document
from epiphase.base.tables import Tables
from epiphase.papers.common.runs import parameter_table
from epiphase.papers.common.workbench import Workbench
from epiphase.papers.control.mexico import study_mexico
from epiphase.papers.control.quarantine import study_quarantine
from epiphase.papers.control.seasons import study_seasons
from epiphase.papers.control.settings import Settings


def run(settings: Settings, workbench: Workbench) -> Tables:
    quarantine, seasons, mexico = settings.quarantine, settings.seasons, settings.mexico
    used = {
        "quarantine": quarantine.parameters | _numbers(quarantine),
        "general_case": quarantine.general_case,
        "seasons": seasons.forcing | _numbers(seasons.pulse),
        "mexico": _numbers(mexico) | {"growth": mexico.growth.rate} | mexico.initial,
    }
    used |= {f"seasons {name}": rates for name, rates in seasons.models.items()}
    used |= {f"mexico {name}": rates for name, rates in mexico.models.items()}
    return (
        study_quarantine(quarantine, workbench)
        | study_seasons(seasons, workbench)
        | study_mexico(mexico, workbench)
        | {"parameters": parameter_table(used)}
    )


def _numbers(settings: Document) -> dict[str, float]:
    return {name: value for name, value in settings if isinstance(value, int | float)}
