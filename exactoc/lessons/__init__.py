"""Words and pictures, made from what the checker has accepted."""
