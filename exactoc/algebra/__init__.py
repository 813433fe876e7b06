"""Exact linear systems and linear programs."""
