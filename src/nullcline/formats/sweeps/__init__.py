"""Sweeps on disk. Every later release must read these files: docs/sweeps.md is the contract."""
