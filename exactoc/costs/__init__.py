"""Witnesses for `discounted`, `average`, and `time` with any costs. The theorems are in `proofs/costs.md`.

`fitting` proposes both sides' strategies. `sides` fixes one of them, which leaves the checker's conditions as
a finite game of its opponent. `discounted`, `average` and `totals` solve that, and `search` raises the
table. `dense` solves a discounted cost by convolutions, where the moves have many outcomes.
Where that stalls, `detours` has other tails, `approaches` other rules, and `tall` pieces.
"""
