"""What each model and baseline is called in front of a person."""

MODEL_NAMES = {
    "nhpp": "Landmarks only",
    "separable": "Separable",
    "nonseparable": "Nonseparable",
    "street": "Street scale",
    "kde": "Kernel density",
    "counts": "Past counts",
}
