"""Fitting the qPCR assay."""
