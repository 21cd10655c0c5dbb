"""A saved fit comes back as it was, and a file that is no such fit gets a plain message."""

import json
import pickle
import zipfile
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pydantic import Field

import epiphase
from epiphase.base.documents import Document
from epiphase.settings.study import StudySettings
from epiphase.storage.archive import pack, read_archive
from epiphase.storage.fits import TABLES
from epiphase.storage.tables import decode_table, encode_table
from released_program import tables_of

SIR = epiphase.load_model("sir")
DAYS = pd.date_range("2020-03-01", periods=30)
ILL = epiphase.simulate(SIR, {"beta": 0.4, "alpha": 0.2}, {"S": 99_990, "I": 10}, range(31))["I"]
SURVEY = {"name": "=Blood", "start": "2020-03-25", "end": "2020-03-28"}


@pytest.fixture(scope="module")
def result():
    return epiphase.fit(
        SIR,
        pd.DataFrame({"date": DAYS, "ill": ILL[1:].round().to_numpy()}),
        observed={"ill": {"model": "I", "kind": "stock", "label": "Malades à l'hôpital"}},
        population=100_000,
        measures=[{"name": "Lockdown", "start": "2020-03-16"}],
        surveys=[SURVEY | {"results": {"007": {"positive": 8, "tested": 200}}}],
        priors={"beta": {"range": [0.1, 2], "change": 5}, "alpha": {"value": 0.2}},
        area="007",
        **{"lead_days": 0, "chains": 2, "warmup": 40, "draws": 30},
    )


@pytest.fixture
def file(result, tmp_path):
    result.save(tmp_path / "fit.zip")
    return tmp_path / "fit.zip"


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_saved_fit_has_the_same_tables_and_gives_the_same_answers(result, file):
    opened = epiphase.load_fit(file)
    assert tables_of(opened).keys() == {*TABLES, "draws"}
    for name, table in tables_of(result).items():
        pd.testing.assert_frame_equal(getattr(opened, name), table, check_exact=True)
    np.testing.assert_equal(opened.posterior, result.posterior)
    assert epiphase.counterfactual(opened, [1]).equals(epiphase.counterfactual(result, [1]))
    assert epiphase.forecast(opened, 2).quantiles.equals(epiphase.forecast(result, 2).quantiles)
    np.testing.assert_equal(*(fit._fitted.without_surveys.positions for fit in (opened, result)))


def test_saving_again_gives_the_same_bytes_and_numpy_alone_reads_the_draws(result, file, tmp_path):
    epiphase.load_fit(str(file)).save(tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == file.read_bytes()
    draws = np.load(file, allow_pickle=False)["posterior/beta"]
    np.testing.assert_equal(draws, result.posterior["beta"])
    assert {name.rpartition(".")[2] for name in zipfile.ZipFile(file).namelist()} == {"json", "npy"}


def test_a_new_pickle_names_no_internal_class_and_opens_too(result, tmp_path):
    for protocol in (0, pickle.HIGHEST_PROTOCOL):
        (tmp_path / "fit.pickle").write_bytes(content := pickle.dumps(result, protocol))
        assert b"epiphase.inference" not in content
        assert epiphase.load_fit(tmp_path / "fit.pickle").summary.equals(result.summary)


def edited(file, member, edit):
    members = read_archive(file)
    edit(members[member])
    file.write_bytes(pack(members))
    return file


def test_draws_that_now_give_another_epidemic_are_not_used_in_silence(file):
    def change_the_model(study):
        study["model"]["declaration"]["flows"][1]["rate"] = "1.01 * alpha"

    opened = epiphase.load_fit(edited(file, "study.json", change_the_model))
    with pytest.warns(UserWarning, match="computes another attack_rate_percent"):
        epiphase.counterfactual(opened, [1])


def test_the_tables_open_even_if_the_draws_do_not_fit_the_study(result, file):
    opened = epiphase.load_fit(edited(file, "study.json", lambda s: s["settings"].pop("measures")))
    assert opened.summary.equals(result.summary)
    with pytest.raises(epiphase.InputError, match=r"cannot run the saved fit: .*beta\.measure"):
        epiphase.counterfactual(opened, [1])


def test_a_fit_of_a_later_release_is_refused(file):
    with pytest.raises(epiphase.InputError, match=r"fit\.zip: .* version 4 .* Upgrade"):
        epiphase.load_fit(edited(file, "fit.json", lambda contents: contents.update(version=4)))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda content: content[: len(content) // 2], "damaged or incomplete"),
        (lambda content: content[:3000] + bytes(50) + content[3050:], "damaged or incomplete"),
        (lambda _: b"", "no saved fit"),
        (lambda _: b"date,cases\n", "no saved fit"),
        (lambda _: pickle.dumps({"a": 1}), "no saved fit"),
        (lambda _: pack({"sample.json": {}}), "holds no saved fit"),
    ],
)
def test_a_file_that_is_no_fit_is_named(file, spoil, message):
    file.write_bytes(spoil(file.read_bytes()))
    with pytest.raises(epiphase.InputError, match=rf"fit\.zip: .*{message}"):
        epiphase.load_fit(file)


def test_bad_paths_get_a_plain_message(result, tmp_path):
    with pytest.raises(epiphase.InputError, match=r"absent\.zip: cannot be read"):
        epiphase.load_fit(tmp_path / "absent.zip")
    with pytest.raises(epiphase.InputError, match="there is no folder"):
        result.save(tmp_path / "absent/fit.zip")
    with pytest.raises(epiphase.InputError, match="it is a folder"):
        result.save(tmp_path)
    with pytest.raises(epiphase.InputError, match="path must be the name of a file"):
        epiphase.load_fit(result)


def test_a_table_keeps_its_types_through_json():
    table = pd.DataFrame(
        {
            "text": ["inf", None, "007"],
            "number": [0.1 + 0.2, np.nan, -np.inf],
            "whole": [1, 2, 2**60 + 1],
            "time": pd.to_datetime(["2020-03-01", None, "2020-03-03"]),
            "mixed": [date(2020, 3, 1), np.nan, True],
        }
    )
    for rows in (table, table[:0]):
        back = decode_table(json.loads(json.dumps(encode_table(rows), allow_nan=False)))
        pd.testing.assert_frame_equal(back, rows, check_exact=True)


def test_sampling_gets_no_description_but_keeps_users_names_that_read_like_one():
    def keys(text, share, where):
        return StudySettings(
            observed={"label": {"model": "I", "kind": "stock", "label": text, "where": where}},
            priors={"source": {"range": [1, 2], "source": text}},
            measures=[{"name": "Closed", "areas": {"tag": "2020-03-01"}, "tag": text}],
            estimate={"unprompted_share": share},
        ).sampling_keys()

    first = keys("one", 0.5, {"source": "a"})
    assert first == keys("other", 0.3, {"source": "a"}) != keys("one", 0.5, {"source": "b"})
    kept = StudySettings(**first)
    assert [*kept.observed, *kept.parameters, *kept.measures[0].areas] == ["label", "source", "tag"]


def test_settings_from_an_old_pickle_get_the_defaults_of_newer_fields():
    class Earlier(Document):
        days: int = 1

    class Later(Earlier):
        label: str = "none"
        holidays: list[str] = []
        changes: dict[str, int] = Field(default_factory=dict)

    opened = Later.__new__(Later)
    opened.__setstate__(Earlier(days=7).__getstate__())
    assert opened == Later(days=7)
    assert opened.plain() == {"days": 7, "label": "none", "holidays": [], "changes": {}}
    assert opened.holidays is not Later.model_fields["holidays"].default


def test_an_edited_table_is_saved_whole_or_refused(result, file):
    edited_fit = replace(result, summary=result.summary.set_index("quantity"))
    edited_fit.save(file)
    assert epiphase.load_fit(file).summary.equals(result.summary)
    edited_fit.summary["wait"] = pd.Timedelta(1, "D")
    with pytest.raises(epiphase.InputError, match="'summary', the column 'wait' holds a Timedelta"):
        edited_fit.save(file)
    assert epiphase.load_fit(file).summary.equals(result.summary)
