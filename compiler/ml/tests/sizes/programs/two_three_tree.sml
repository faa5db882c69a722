(* proved, n^2 *)
datatype t = L | N2 of t * int * t | N3 of t * int * t * int * t
datatype up = Ok of t | Up of t * int * t
fun ins (x, L) = Up (L, x, L)
  | ins (x, t as N2 (l, a, r)) =
      if x < a then (case ins (x, l) of Ok l => Ok (N2 (l, a, r)) | Up (p, b, q) => Ok (N3 (p, b, q, a, r)))
      else if x > a then (case ins (x, r) of Ok r => Ok (N2 (l, a, r)) | Up (p, b, q) => Ok (N3 (l, a, p, b, q)))
      else Ok t
  | ins (x, t as N3 (l, a, m, b, r)) =
      if x < a then (case ins (x, l) of Ok l => Ok (N3 (l, a, m, b, r)) | Up (p, c, q) => Up (N2 (p, c, q), a, N2 (m, b, r)))
      else if x = a orelse x = b then Ok t
      else if x < b then (case ins (x, m) of Ok m => Ok (N3 (l, a, m, b, r)) | Up (p, c, q) => Up (N2 (l, a, p), c, N2 (q, b, r)))
      else (case ins (x, r) of Ok r => Ok (N3 (l, a, m, b, r)) | Up (p, c, q) => Up (N2 (l, a, m), b, N2 (p, c, q)))
fun insert (x, t) = case ins (x, t) of Ok t => t | Up (l, a, r) => N2 (l, a, r)
fun elements L = []
  | elements (N2 (l, a, r)) = elements l @ a :: elements r
  | elements (N3 (l, a, m, b, r)) = elements l @ a :: elements m @ b :: elements r
fun main xs = elements (foldl insert L xs)
