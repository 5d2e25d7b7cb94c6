"""Example data that is left among a user's own, and so could reach a certificate."""

from uqcore._core.records import Spec
from uqcore.runs._flatten import files_of
from uqcore.runs._registry import study_for


def leftover_warnings(spec: Spec, example: Spec) -> list[str]:
    """Someone who has replaced one of the example's files may not see that another is still in use."""
    files, examples = files_of(spec), files_of(example)
    left = [file.name for file in files if file in examples]
    mixed = f"Your data is mixed with the worked example's. Still in use: {', '.join(dict.fromkeys(left))}."
    return [mixed] * (0 < len(left) < len(files)) + study_for(spec).stand_ins(spec)
