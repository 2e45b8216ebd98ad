"""Plays each recipe of examples/ci against a real server. Run it under `.ci/serve`."""

import os
import re

import github
import gitlab
import pytest
import yaml
from stage import EXAMPLES, Stage

BUGGY = (EXAMPLES / "test.sh").read_text()
RECIPES = [
    (system, f"{system.__name__}{kind}.yml")
    for system in (github, gitlab)
    for kind in ("", "-server", "-matrix")
]
each_recipe = pytest.mark.parametrize(("system", "name"), RECIPES, ids=[own for _, own in RECIPES])


def staged(folder, test):
    variables = {
        "LOCARRAY_GIT": "https://git.example.com/locarray",
        "LOCARRAY_REV": "c0ffee",
        "LOCARRAY_URL": f"http://{os.environ['LOCARRAY_ADDRESS']}",
        "LOCARRAY_TOKEN": os.environ["LOCARRAY_TOKENS"],
    }
    return Stage(folder, test, variables)


def played(system, name, stage):
    end = system.play(stage, yaml.safe_load((EXAMPLES / name).read_text()))
    print(*stage.log, sep="\n")
    return end


def confirmed(report):
    lines = re.findall(r"Confirmed cause[^\n\"]*", report)
    return {tuple(re.findall(r"\w+=\w+", line)) for line in lines}


BUGS = {("os=mac", "tls=off"), ("db=lite", "zip=yes")}


@each_recipe
def test_it_goes_round_until_both_causes_are_confirmed(system, name, tmp_path):
    end = played(system, name, staged(tmp_path, BUGGY))
    assert end.failed
    assert [confirmed(report) for report in end.reports] == [BUGS]


@each_recipe
def test_it_passes_when_every_test_does(system, name, tmp_path):
    end = played(system, name, staged(tmp_path, "#!/bin/sh\n"))
    assert not end.failed
    assert ["The hunt finished" in report for report in end.reports] == [True]


@each_recipe
def test_it_fails_and_blames_no_setting_when_the_test_cannot_run(system, name, tmp_path):
    end = played(system, name, staged(tmp_path, "#!/bin/sh\nno-such-command\n"))
    assert end.failed
    assert not any(map(confirmed, end.reports))


def test_curl_alone_confirms_both_causes(tmp_path):
    stage = staged(tmp_path, BUGGY)
    script = './curl.sh "$LOCARRAY_URL" app.pict ./test.sh'
    assert stage.run(["bash"], script, EXAMPLES, stage.variables), stage.log
    assert confirmed(stage.log[0]) == BUGS
