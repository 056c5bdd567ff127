"""Scheduling and closest string, written as n-fold programs."""
