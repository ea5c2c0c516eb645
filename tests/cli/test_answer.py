import pytest

BRACKET = "bracket.frd --material alloy.toml --history road.csv --channel step=1,column=Fx --channel step=2,column=Fy"


@pytest.fixture
def bracket(run, shared, tmp_path, monkeypatch):
    monkeypatch.chdir(shared / "bracket")
    monkeypatch.setenv("COLUMNS", "90")
    return lambda *more: run("life", *BRACKET.split(), "--model-load", 1000, "--no-report", "--out", tmp_path, *more)


def test_the_brackets_answer_is_short_and_leads_with_the_fillet(bracket, tmp_path):
    done = bracket()
    text = (done.stdout + done.stderr).replace(str(tmp_path), "out")
    assert len(text.split()) <= 260
    assert max(map(len, text.splitlines())) <= 90
    assert "Worst real hotspot: 1024 h" in text
    assert "Hotspot 1 lasts only 23.2" in text
    assert "4 (+2)" in text
    assert len(bracket("--verbose").stdout.split()) > len(done.stdout.split()) + 50


def test_nothing_is_advised_that_was_done(bracket):
    done = bracket("--exclude", "supports", "--units", "mm-MPa")
    assert "Shortest life: 1024 h" in done.stdout
    assert "nodes were left out as supports" in done.stdout
    assert "--exclude" not in done.stdout + done.stderr
    assert "--units" not in done.stdout + done.stderr
