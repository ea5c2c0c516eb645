import pytest

from fe_fatigue import InputError
from fe_fatigue.study.job import read_job

TOP = 'material = "man-ten"\nmodel = "a.frd"\nhistory = "road.csv"\ncolumn = 2\n'


@pytest.fixture
def cases(tmp_path):
    def call(text, encoding="utf-8"):
        (tmp_path / "job.toml").write_text(text, encoding=encoding)
        return {case.name: case.options for case in read_job(tmp_path / "job.toml").cases}

    return call


def test_cases_take_the_defaults_and_paths_are_relative_to_the_file(cases, tmp_path):
    found = cases(TOP + 'scale = 2\n[[case]]\nname = "one"\n[[case]]\nmodel = "b.frd"\nscale = 3\nmaterial = "m.toml"')
    common = {"history": str(tmp_path / "road.csv"), "column": 2}
    assert found == {
        "one": {"material": "man-ten", "model": str(tmp_path / "a.frd"), "scale": 2, **common},
        "case-2": {"material": str(tmp_path / "m.toml"), "model": str(tmp_path / "b.frd"), "scale": 3, **common},
    }


def test_lists_expand_into_every_combination_but_planes_stay_together(cases):
    found = cases(TOP + '[[case]]\nname = "r"\nmodel = ["a.frd", "b.frd"]\nscale = [1, 1.5]\nsymmetry = ["x=0", "y=0"]')
    assert list(found) == ["r-a-scale1", "r-a-scale1.5", "r-b-scale1", "r-b-scale1.5"]
    assert found["r-b-scale1.5"]["scale"] == 1.5
    assert all(options["symmetry"] == ["x=0", "y=0"] for options in found.values())


def test_files_of_one_name_get_folders_apart(cases):
    found = cases('material = "man-ten"\nmodel = ["a/job.frd", "b/job.frd", "../job.frd"]')
    assert len(found) == 3
    assert not any("/" in name or name.startswith(".") for name in found)


def test_a_case_s_own_kind_of_load_displaces_the_default(cases):
    assert cases(TOP + "[[case]]\namplitude = 5")["case-1"].keys() == {"material", "model", "amplitude"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_names_are_kept_as_typed(cases, encoding):
    assert list(cases(TOP + '[[case]]\nname = "Träger – 2"', encoding)) == ["Träger – 2"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TOP + "scael = 2", "Did you mean 'scale'"),
        (TOP + "[[case]]\nmean-stress = 'swt'", "case 1.*Did you mean 'mean_stress'"),
        (TOP + "[case]\nname = 'a'", "double brackets"),
        (TOP + "scale = []", "empty"),
        (TOP + "format = 2", "newer format"),
        (TOP + "no_report = 'no'", "true or false"),
        (TOP + "scale = 1,5", "line 5"),
        (TOP + "[[case]]\nname = 'a'\n[[case]]\nname = 'A'", "share a folder"),
        (TOP + "[[case]]\nname = '../up'", "cannot name a folder"),
        (TOP + "[[case]]\nname = 'cases.csv'", "cannot name a folder"),
        (TOP + "[[case]]\nname = ''", "cannot name a folder"),
        (TOP + "[[case]]\nmodel = 3", "in quotes"),
        (TOP + "[[duty]]\nrepeat = 3", "Did you mean 'repeats'"),
        ('material = "man-ten"', "has no model"),
        ("", "is empty"),
    ],
)
def test_a_faulty_file_is_refused(cases, text, words):
    with pytest.raises(InputError, match=words):
        cases(text)
