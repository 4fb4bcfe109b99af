"""What travels with a fit wherever it goes: how far to trust it, and what its data are."""

from collections.abc import Sequence

from crimeclock.results.fit import Fit
from crimeclock.results.names import MODEL_NAMES
from crimeclock.results.notes import data_note
from crimeclock.study.recorded import region_in_words

PROVISIONAL = "Provisional: the fit was still running."
NOT_CONVERGED = "Not converged: treat these numbers as rough."


def status(fit: Fit) -> str:
    """Such as "converged", "provisional" or "simulated, not converged"."""
    state = "provisional" if fit.provisional else "converged" if fit.converged else "not converged"
    return f"simulated, {state}" if fit.study.simulated else state


def small_print(fit: Fit) -> list[str]:
    """Sentences for the foot of a table or a figure."""
    notes = list(dict.fromkeys([data_note(fit.study), *fit.notes]))
    if fit.provisional:
        return [PROVISIONAL, *notes]
    if fit.converged:
        return notes
    reason = next((note for note in notes if note.startswith("Not converged")), NOT_CONVERGED)
    return list(dict.fromkeys([reason, *notes]))


def marks(fit: Fit, notes: Sequence[str] = ()) -> dict[str, str]:
    """Every row gets them, so that they survive sorting, filtering and copying."""
    return {
        "crime_type": fit.spec.crime_type,
        "model": MODEL_NAMES[fit.spec.model],
        "region": region_in_words(fit.study),
        "period": "{} to {}".format(*fit.study.period),
        "status": status(fit),
        "note": " ".join(dict.fromkeys([*small_print(fit), *notes])),
    }
