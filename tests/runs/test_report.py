import re

from uqcore import adc, fsv, mismatch
from uqcore.adc._study import synthetic_capture
from uqcore.mismatch._study import synthetic_readings
from uqcore.runs import Run, report
from uqcore.runs._registry import study_named


def test_wide_tables_are_split_to_fit_the_paper_and_lose_no_column():
    study = study_named("mismatch.sweep")
    result = study.run(study.example().replace(trials=4096), None)
    html = report(Run.of(result)).partition("</head>")[2]
    headers = [re.findall("<th>(.*?)</th>", head) for head in re.findall("<thead>.*?</thead>", html)]
    wide = list(result.tables()["mismatch"].columns)
    assert max(map(len, headers)) <= 10 < len(wide)
    assert set(wide) <= {name for header in headers if header[0] == wide[0] for name in header}
    assert "The worked example" not in html


def test_the_report_of_an_example_says_so():
    study = study_named("sampling.coverage")
    assert "The worked example" in report(Run.of(study.run(study.example(), None)))


def test_example_data_left_among_the_users_is_named_in_the_report():
    example = study_named("fsv").example().replace(trials=0, first_order=False)
    own = example.measured.replace(file=example.measured.file.replace(name="mine.s1p"))
    record = adc.AdcSpec(record=adc.Captured(source=synthetic_capture()), method="ds")
    factor = study_named("mismatch").example().replace(calibration=synthetic_readings(), trials=100)
    for result, words in (
        (fsv.run(example.replace(measured=own)), "Still in use: ring slot.s2p."),
        (adc.run(record), "The waveform is a synthetic example"),
        (mismatch.run(factor), "synthetic starting values with yours: CF_Std with its U, M_DUT readings"),
    ):
        assert words in report(Run.of(result))
    assert "Still in use" not in report(Run.of(fsv.run(example)))


def test_checksums_come_before_the_method_and_wide_tables_of_points_are_cut_short():
    result = fsv.run(study_named("fsv").example().replace(trials=200))
    html = report(Run.of(result)).partition("</head>")[2]
    assert html.index(result.spec.model.file.sha256) < html.index("<h2>Method")
    assert "The first 20 of 101 rows; the CSV in this file has them all." in html
