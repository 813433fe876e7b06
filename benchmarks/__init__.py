"""The speed and memory targets. `python -m benchmarks` measures them; `docs/benchmarks.md` has the method."""
