"""The published constructions, as published."""
