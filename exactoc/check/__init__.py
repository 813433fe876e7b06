"""The trusted checker. It uses the standard library only, and searches for nothing.

`certificates/README.md` specifies what it accepts, and `proofs/` shows why that is sound.
"""
