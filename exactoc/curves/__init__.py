"""Curves that bound the termination value: a table and a tail."""
