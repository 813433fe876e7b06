(* The limits on time and memory. They can only end a check without a verdict, so no proof depends on them. *)

exception Exceeded of string

type allowance = { seconds : float; gigabytes : float }

let count_states certificate =
  match Option.bind (Verified.member certificate "model") (fun model -> Verified.member model "states") with
  | Some (Verified.Object states) -> List.length states
  | _ -> 0

(* A certificate pays for work by its length. Beyond that it gets what the Python checker allows for
   unwritten work: 2e8 + 20,000 n^2 steps of a microsecond, in a model of n states. *)
let allowance ~seconds ~bytes certificate =
  let n = float_of_int (count_states certificate) in
  let megabytes = float_of_int bytes /. 1e6 in
  { seconds = Option.value seconds ~default:(Float.round (200. +. (0.02 *. n *. n) +. (10. *. megabytes)));
    gigabytes = Float.round (8. +. (0.1 *. megabytes)) }

let heap_gigabytes () = float_of_int ((Gc.quick_stat ()).heap_words * (Sys.word_size / 8)) /. 1e9

(* A timer of processor time interrupts the work twenty times a second, to look at both. *)
let within { seconds; gigabytes } work =
  let set_timer interval = ignore (Unix.setitimer Unix.ITIMER_PROF { it_interval = interval; it_value = interval }) in
  let give_up cause = Sys.set_signal Sys.sigprof Sys.Signal_ignore; raise (Exceeded cause) in
  let look _ =
    if Sys.time () > seconds then
      give_up (Printf.sprintf "the check takes more than %g seconds of processor time; --seconds allows more" seconds);
    if heap_gigabytes () > gigabytes then give_up (Printf.sprintf "the check takes more than %g GB of memory" gigabytes)
  in
  Sys.set_signal Sys.sigprof (Sys.Signal_handle look);
  set_timer 0.05;
  Fun.protect work ~finally:(fun () -> Sys.set_signal Sys.sigprof Sys.Signal_ignore; set_timer 0.)

(* Coq's functions on lists recurse once for each entry, which the usual 8 MB of stack allow only some
   100,000 times. The limit is fixed when a program starts, so a shell raises it and starts this one again. *)
let deepen_stack () =
  let mark = "VERIFIED_CHECK_HAS_ITS_STACK" in
  let script = {|ulimit -s 1000000 2>/dev/null || ulimit -s "$(ulimit -H -s)" 2>/dev/null; exec "$@"|} in
  if Sys.getenv_opt mark = None then (
    Unix.putenv mark "1";
    let arguments = Array.sub Sys.argv 1 (Array.length Sys.argv - 1) in
    try Unix.execv "/bin/sh" (Array.append [| "sh"; "-c"; script; "sh"; Sys.executable_name |] arguments)
    with Unix.Unix_error _ -> ())
