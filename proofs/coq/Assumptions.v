(** * What the main theorems rest on

    `make assumptions` prints the answers, and fails unless each is "Closed under the global context". *)

Require Import Checker.

Check verified_claims_hold.
Print Assumptions verified_claims_hold.

Require Import Sanity.

Print Assumptions values_do_not_cross.
Print Assumptions times_do_not_cross.
Print Assumptions averages_do_not_cross.
Print Assumptions stabilities_do_not_cross.
Print Assumptions limits_do_not_cross.

Require Import CostSanity.

Print Assumptions true_averages.
Print Assumptions true_discounted_costs.

Require Import FixedGuards.

Print Assumptions turn_allows.
Print Assumptions guard_covers_true.
Print Assumptions narrowed_allows.
