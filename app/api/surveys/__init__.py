"""Prevalence from a survey of pools."""
