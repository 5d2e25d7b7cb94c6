from uqcore.ui.forms.mismatch import one_frequency
from uqcore.ui.forms.mismatch_sweep import whole_calibration
from uqcore.ui.study_page import View, study_page

QUICK_TRIALS = 1_000_000

study_page(
    View(
        "mismatch",
        one_frequency,
        {
            "Calibration factor": ["budget", ("cf-distribution", "cf-shares")],
            "Methods": [("distribution", "constellation"), "methods"],
            "Bounds": [(f"histogram-{points}", f"constellation-{points}") for points in (125, 729, 2197)],
            "Smith chart": [("smith", "smith-centre"), "gammas"],
            "Shares and phase": [("shares", "contributions"), "phase"],
        },
        preview=lambda spec: spec.replace(trials=min(spec.trials, QUICK_TRIALS)),
    ),
    View(
        "mismatch.sweep",
        whole_calibration,
        {
            "Certificate": ["factor", "certificate"],
            "Budget": ["budget-plot", "budget"],
            "Mismatch": ["correction", ("shares", "gammas"), "mismatch"],
        },
    ),
)
