"""Fitting the `qpcr` assay to a lab's standards, pooled positives and past positives."""

from app.engine.fitting.answer import AssayFit
from app.engine.fitting.data import LabData, Pair, Standard
from app.engine.fitting.fit import fit_assay

__all__ = ["AssayFit", "LabData", "Pair", "Standard", "fit_assay"]
