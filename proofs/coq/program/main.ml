(* The command verified-check. It says VERIFIED only if the extracted [verify] returns Ok. *)

let usage =
  "usage: verified-check [--show-model] [--seconds N] CERT\n\n\
   Checks an exactoc certificate with a checker that is proved correct in Coq.\n\
   CERT may be packed with gzip, and may be - for standard input.\n\
   --show-model  prints the model that the claims are about.\n\
   --seconds N   gives up after N seconds of processor time. The default is 200,\n\
  \              and more for a long certificate or a model with many states.\n\
   Exit status: 0 verified, 1 rejected, 2 unreadable or bad usage, 3 no verdict."

let max_bytes = 1 lsl 30

let read_all channel =
  let buffer = Buffer.create 65536 in
  (try
     while Buffer.length buffer <= max_bytes do Buffer.add_channel buffer channel 65536 done;
     raise (Json_text.Unreadable "it is too large")
   with End_of_file -> ());
  Buffer.contents buffer

(* The system's gzip unpacks the bytes. A second process feeds it, so that no pipe can stay full. *)
let unpack bytes =
  let output, input, errors = Unix.open_process_args_full "gzip" [| "gzip"; "-dc" |] (Unix.environment ()) in
  if Unix.fork () = 0 then (
    close_in output;
    (try output_string input bytes; close_out input with Sys_error _ -> ());
    Unix._exit 0);
  close_out input;
  let text = read_all output in
  if Unix.close_process_full (output, input, errors) <> Unix.WEXITED 0 then
    raise (Json_text.Unreadable "gzip cannot unpack it");
  text

let read path =
  let bytes =
    try read_all (if path = "-" then stdin else Unix.in_channel_of_descr (Unix.openfile path [ Unix.O_RDONLY ] 0)) with
    | Unix.Unix_error (Unix.EINVAL, _, _) -> raise (Json_text.Unreadable "it is not a file")
    | Unix.Unix_error (error, _, _) -> raise (Json_text.Unreadable (Unix.error_message error))
    | Sys_error cause -> raise (Json_text.Unreadable cause)
  in
  if String.starts_with ~prefix:"\x1F\x8B" bytes then unpack bytes else bytes

let verify ~seconds path =
  let text = read path in
  let bytes = String.length text in
  let tree = Json_text.of_bytes text in
  Limits.within (Limits.allowance ~seconds ~bytes tree) (fun () -> Verified.verify tree)

let finish status channel line =
  output_string channel (line ^ "\n");
  status

let check ~show_model ~seconds path =
  match verify ~seconds path with
  | Ok said -> Report.verified ~show_model said; 0
  | Stop (((Unproved _ | TooMuchWork _) as why), places) -> finish 3 stdout ("NO VERDICT: " ^ Report.rejection why places)
  | Stop (why, places) -> finish 1 stdout ("REJECTED: " ^ Report.rejection why places)
  | exception Json_text.Refused cause -> finish 1 stdout ("REJECTED: certificate/format fails: " ^ cause)
  | exception Json_text.Unreadable cause ->
      finish 2 stderr (Printf.sprintf "verified-check: cannot read %s: %s" (Report.quoted path) cause)
  | exception Unix.Unix_error (error, _, program) ->
      finish 2 stderr (Printf.sprintf "verified-check: cannot run %s: %s" program (Unix.error_message error))
  | exception Limits.Exceeded cause -> finish 3 stdout ("NO VERDICT: " ^ cause)
  | exception Sys.Break -> finish 3 stdout "NO VERDICT: interrupted"
  | exception (Out_of_memory | Stack_overflow | Z.Overflow) -> finish 3 stdout "NO VERDICT: out of memory"

let is_option word = word <> "-" && String.starts_with ~prefix:"-" word

let rec run ~show_model ~seconds paths = function
  | ("-h" | "--help") :: _ -> finish 0 stdout usage
  | "--show-model" :: rest -> run ~show_model:true ~seconds paths rest
  | "--seconds" :: word :: rest -> (
      match float_of_string_opt word with
      | Some limit when limit > 0. -> run ~show_model ~seconds:(Some limit) paths rest
      | _ -> finish 2 stderr ("verified-check: --seconds needs a positive number, not " ^ Report.quoted word))
  | word :: rest when not (is_option word) -> run ~show_model ~seconds (word :: paths) rest
  | [] when List.length paths = 1 -> check ~show_model ~seconds (List.hd paths)
  | _ -> finish 2 stderr usage

let () =
  Limits.deepen_stack ();
  Sys.catch_break true;
  (* Nearly all numbers die young, and the tables live to the end. *)
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 18; space_overhead = 400; major_heap_increment = 1 lsl 25 };
  try
    let status = run ~show_model:false ~seconds:None [] (List.tl (Array.to_list Sys.argv)) in
    flush stdout;
    exit status
  with Sys_error cause ->
    close_out_noerr stdout;
    exit (finish 2 stderr ("verified-check: cannot write the verdict: " ^ cause))
