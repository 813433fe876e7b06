"""The public functions. Every answer here has passed the checker."""
