(* Nobody knows whether this always stops, so a claim stands in for the proof. Every run checks
   the claim: 6 keeps to it, and 27 does not.

     atrvm run examples/collatz.sml 6 *)

(*@ calls <= 8 * n, size <= 16 * n *)
fun collatz 1 = 0
  | collatz k =
      1 + collatz (if k mod 2 = 0 then k div 2 else 3 * k + 1)
