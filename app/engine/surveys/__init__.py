"""The prevalence that a survey shows, from pools that do not overlap."""

from app.engine.surveys.estimate import Prevalence, estimate_prevalence
from app.engine.surveys.survey import Accuracy, PoolGroup, Survey

__all__ = ["Accuracy", "PoolGroup", "Prevalence", "Survey", "estimate_prevalence"]
