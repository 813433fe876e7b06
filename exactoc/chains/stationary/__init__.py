"""The stationary distribution of a chain, or a proof that it has none. See proofs/stationary.md.

| module | does |
| --- | --- |
| `exploring` | finds the configurations and the tail's phases that a run can reach |
| `instability` | finds the witness for a chain whose tail does not fall |
| `stability` | raises the table until the tail falls, or that witness is found |
| `censored` | folds the tail into the table, and finds the recurrent classes |
| `balance` | solves the balance equations of the table |
| `visits` | solves the tail and the table for one margin |
| `search` | puts these together, with ever more digits |
"""
