"""Witnesses for `discounted`, `average`, and `time` with any costs. The theorems are in `proofs/costs.md`.

`fitting` proposes both sides' strategies. `sides` fixes one of them, which leaves the checker's conditions as
a finite game of its opponent. `discounted`, `averages` and `totals` solve that, and `search` raises the
table. `dense` solves a discounted cost by convolutions, where the moves have many outcomes.
docs/costs.md says what the other modules add for an average.
"""
