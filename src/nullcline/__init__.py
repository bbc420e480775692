"""Qualitative analysis of ODE models."""
