type word = { len : int; bit : int; rest : word }

let rec eps = { len = 0; bit = 2; rest = eps }
let zero = { len = 1; bit = 0; rest = eps }
let cost = ref 0

(* `0b`, then bits. *)
let parse text =
  let word = ref eps in
  for i = String.length text - 1 downto 2 do
    word := { len = !word.len + 1; bit = Char.code text.[i] - 48; rest = !word }
  done;
  !word

(* Each argument is a constant, which costs 1. *)
let argument index =
  incr cost;
  parse (input_line (open_in Sys.argv.(index)))

let report word =
  let digits = Bytes.create word.len and cell = ref word in
  for i = 0 to word.len - 1 do
    Bytes.set digits i (Char.unsafe_chr (48 + !cell.bit));
    cell := !cell.rest
  done;
  Printf.printf "{\"value\": \"%s\", \"cost\": %d}\n" (Bytes.unsafe_to_string digits) !cost
