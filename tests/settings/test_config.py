import re

import pytest

from epiphase.base.documents import validate
from epiphase.base.errors import InputError
from epiphase.base.origins import Origins
from epiphase.data.surveillance.areas import select_area
from epiphase.papers.italy.settings import Protocol, read_protocol
from epiphase.settings.config import Config
from epiphase.settings.project import Project
from support import ROOT


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "start: 2020-03-17",
            "start: 2020-03-15",
            "item 2 > start: 'Shops and travel closed' overlaps",
        ),
        ("start: 2020-03-17", "start: 2020-03-19", "leaves a gap"),
        ("end: 2020-05-31", "end: 2020-05-02", "too short: 2 day(s)"),
        ("end: 2020-05-31", "end: 2020-04-02", "before its start"),
        ("lifts: [Shops closed]", "lifts: [Shop closed]", "Did you mean 'Shops closed'?"),
        ("start: 2020-05-04", "start: 2020-03-20", "begins on 2020-03-23, too late for 2020-03-20"),
        ("name: Work reopened", "name: Shops closed", "two measures are called"),
        ("closed, start: 2020-03-12,", "closed,", "give the day on which 'Shops closed' took"),
        ("Liguria:", "veneto:", "this is the same area as 'veneto'"),
        ("papers: true", "pooling: {measures: partly}", "give 'shared', 'partial', or a prior"),
        ("papers: true", "pooling: {exclude: [Veneto]}", "say what to pool"),
        ("papers: true", "pooling: {measures: shared, exclude: [Lazio]}", "no area of the study"),
        ("offline:", "ofline:", "unknown key. Did you mean 'offline'?"),
        ("Veneto, Italy", "Veneto, Veneto, Italy", "'Veneto' is listed twice"),
        ("default: [0.000001, 2]", "default: [2, 1]", "lower bound must be below"),
        ("    c_p: 0.2", "    cp: 0.2", "Did you mean 'c_p'?"),
        ("stages: 5", "stages: 0", "calibration > stages"),
    ],
)
def test_a_faulty_config_names_file_line_and_cause(tmp_path, old, new, message):
    path = tmp_path / "mine.yaml"
    path.write_text((ROOT / "config/config.yaml").read_text().replace(old, new))

    def read():
        settings = Config.read(path).plain()
        validate(
            Protocol, {key: settings[key] for key in Protocol.model_fields}, Origins([str(path)])
        )

    with pytest.raises(InputError, match=rf"mine\.yaml, line \d+, .*{re.escape(message)}"):
        read()


@pytest.mark.parametrize("is_overridden", [False, True])
def test_phases_of_ones_own_date_the_estimate_and_the_thesis(tmp_path, monkeypatch, is_overridden):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Origins, "publish", lambda _: None)
    own = "phases=[{name: Spring, start: 2020-03-10, end: 2020-04-30}]"
    settings = Project(arguments=[own] * is_overridden).settings
    thesis = read_protocol(settings)["calibration"]["phases"]
    assert thesis[0]["start"] == ("2020-03-10" if is_overridden else "2020-03-01")
    assert settings["phases"] == (thesis if is_overridden else [])
    assert bool(settings["measures"]) != is_overridden


def test_phases_outside_the_data_and_unknown_areas_are_refused(italy, thesis_phases):
    early = [thesis_phases[0].model_copy(update={"start": thesis_phases[0].start.replace(month=1)})]
    with pytest.raises(
        InputError, match="lies outside the data for Veneto, which run from 2020-02-24"
    ):
        select_area(*italy, "Veneto", early)
    with pytest.raises(InputError, match="Did you mean 'Lombardia'"):
        select_area(*italy, "Lombardy", thesis_phases)
