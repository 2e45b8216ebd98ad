"""Runs one test for each row of the suite that the variable SUITE names."""

import csv
import os
from pathlib import Path

import pytest
from shop import DECIMALS, charge, price

with Path(os.environ["SUITE"]).open(encoding="utf-8", newline="") as suite:
    ROWS = list(csv.DictReader(suite, delimiter="\t", quoting=csv.QUOTE_NONE))


# The id puts the row's name into the report: test_checkout[t001].
@pytest.mark.parametrize("row", ROWS, ids=[row["test_id"] for row in ROWS])
def test_checkout(row):
    shown = price(row["currency"], int(row["items"]), row["account"])
    charged = charge(row["payment"], row["currency"], shown)
    assert charged / 10 ** DECIMALS[row["currency"]] == pytest.approx(shown)
