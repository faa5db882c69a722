(* What the lines of `basis_cases.sml` use. Each applies a function of the Basis to many samples. *)
datatype 'a outcome = Gives of 'a | Raises of string

exception Saw of int

fun each [] _ = []
  | each (x :: xs) f = (Gives (f x) handle Saw n => Raises (Int.toString n) | e => Raises (exnName e)) :: each xs f

fun pairs (xs, ys) = List.concat (map (fn x => map (fn y => (x, y)) ys) xs)
fun both xs = pairs (xs, xs)

(* It raises at a multiple of 3, which shows the order of the calls. *)
fun picky n = if n mod 3 = 0 then raise Saw n else n
fun isOdd n = picky n mod 2 = 1
fun pickyChar c = chr (picky (ord c))

val ints = [~7, ~2, ~1, 0, 1, 2, 3, 10, 256]
val lists = [[], [1], [2, 1], [1, 2, 4, 5], [4, 3, 6], [1, 2, 9, 3]]
val options = [NONE, SOME 1, SOME 2, SOME 3]
val chars = explode "\000\a\b\t\n\v\f\r\027\031 !\"'/09:?@AFGZ[\\`afgz{~\127\128\255"
val strings = ["", "a", "b", "ab", "aba", "ba", ",", ",a,,bc,", "a b"]
val numerals = ["", " ", "0", "007", "12x", "~5", "-5", "+5", " \n\t42", "~", "~ 1", "x1", "--1", "0x1f"]
val truths = ["", "true", "false", " true!", "TRUE", "fAlse", "tru", "yes"]

val escapes =
  ["", "a", "ab", "\\n", "\\a\\b\\t\\v\\f\\r", "\\\\", "\\\"", "\"", "'", "\\'", "\\?", "\\", "a\\", "\\q", "a\\qb",
   "\\065", "\\06", "\\256", "\\0651", "\\^A", "\\^a", "\\^", "\\u0041", "\\u00fF", "\\u0100", "\\u41", "\n", "a\nb",
   "\\ \\", "\\ \n\\a", "a\\ \\b", "a\\ \\", "\\ \\\\ \\a", "\\ a", "\\ \\\n", "\\x41", "\\x", "\\x0041z", "\\x100",
   "\\7", "\\101", "\\400", "\\8", "\200"]
