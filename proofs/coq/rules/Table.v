(** * The rules that are proved

    An entry cannot be made without its proof. *)

Require Export Rules.
Require Import TerminationUpper TerminationLower TerminationFar Reach Selective.
Require Import LimitClaims.
Require Import ValueOne ValueBelowOne ValuePositive ValueZero.
Require Import TimeFinite TimeEndless TimeUpper TimeLower ReachTime.
Require Import RegionRules AlmostSure Lundberg Wald Azuma.
Require Import Matrix MatrixTime Passage PassageTime.
Require Import Discounted Average AverageBarrier AverageTrips CostUpper CostLower Climb.
Require Import Stationary Unstable RateMatrix.

Definition proved_rules : list rule := [
  proved "termination-upper" _ termination_upper_sound;
  proved "termination-lower" _ termination_lower_sound;
  proved "termination-far" _ termination_far_sound;
  proved "lundberg" _ lundberg_sound;
  proved "azuma" _ azuma_sound;
  proved "reach-upper" _ reach_upper_sound;
  proved "reach-lower" _ reach_lower_sound;
  proved "selective-upper" _ selective_upper_sound;
  proved "selective-lower" _ selective_lower_sound;
  proved "almost-sure" _ almost_sure_sound;

  proved "liminf-neg-lower" _ liminf_neg_lower_claims_sound;
  proved "liminf-neg-upper" _ liminf_neg_upper_sound;
  proved "liminf-pos-lower" _ liminf_pos_lower_sound;
  proved "liminf-pos-upper" _ liminf_pos_upper_sound;

  proved "value-one" _ value_one_sound;
  proved "value-below-one" _ value_below_one_sound;
  proved "value-positive" _ value_positive_sound;
  proved "value-zero" _ value_zero_sound;

  proved "time-finite" _ time_finite_sound;
  proved "time-endless" _ time_endless_sound;
  proved "time-upper" _ time_upper_sound;
  proved "time-lower" _ time_lower_sound;
  proved "wald-upper" _ wald_upper_sound;
  proved "wald-lower" _ wald_lower_sound;
  proved "reach-time-upper" _ reach_time_upper_sound;
  proved "reach-time-lower" _ reach_time_lower_sound;

  proved "region-positive" _ region_positive_sound;
  proved "region-one" _ region_one_sound;
  proved "region-finite" _ region_finite_sound;
  proved "region-zero" _ region_zero_sound;
  proved "region-below-one" _ region_below_one_sound;
  proved "region-unsure" _ region_unsure_sound;
  proved "region-endless" _ region_endless_sound;

  proved "matrix-lower" _ matrix_lower_sound;
  proved "matrix-upper" _ matrix_upper_sound;
  proved "matrix-time-lower" _ matrix_time_lower_sound;
  proved "matrix-time-upper" _ matrix_time_upper_sound;
  proved "passage" _ passage_sound;
  proved "passage-time" _ passage_time_sound;

  proved "discounted" _ discounted_sound;
  proved "average" _ average_sound;
  proved "average-barrier" _ average_barrier_sound;
  proved "average-trips" _ average_trips_sound;
  proved "cost-upper" _ cost_upper_sound;
  proved "cost-lower" _ cost_lower_sound;
  proved "climb" _ climb_sound;

  proved "stationary" _ stationary_sound;
  proved "unstable" _ unstable_sound;
  proved "rate-matrix" _ rate_matrix_sound ].
