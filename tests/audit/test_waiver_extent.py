"""A waiver of missing shares is of so many FIT."""

import pytest

from tests.support import analyse

SHEET = "Component,Component FIT,Failure mode,Distribution,Violates,Coverage\nU1,{},a,50%,yes,0%\n,,b,40%,no,\n"


@pytest.mark.parametrize(
    ("key", "rate", "holds"), [("key", 10, True), ("key", 1500, False), ("former_key", 10, True)]
)
def test_it_lapses_when_the_rate_grows_and_one_of_format_1_holds(tmp_path, key, rate, holds):
    def finding(files):
        return next(f for f in analyse(tmp_path, files).findings if f.rule == "distribution-sum")

    waived = getattr(finding({"f.csv": SHEET.format(10)}), key)
    settings = f'[[waivers]]\nrule = "distribution-sum"\nsubject = "U1"\nkey = "{waived}"\nreason = "Small"'
    assert bool(finding({"f.csv": SHEET.format(rate), "fmeda.toml": settings}).waiver) == holds
