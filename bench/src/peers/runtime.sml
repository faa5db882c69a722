(* Reads and shows constants as `atrvm` does. A reader takes a text and a place in it, and gives a
   value and the place after it. The benchmark writes no spaces, signs or escapes. *)
structure Peer =
struct
  fun readInt (text, start) =
    let
      fun digits (n, at) =
        if at < size text andalso Char.isDigit (String.sub (text, at))
        then digits (10 * n + ord (String.sub (text, at)) - ord #"0", at + 1)
        else (n, at)
    in digits (0, start) end

  fun readString (text, start) =
    let fun close at = if String.sub (text, at) = #"\"" then at else close (at + 1)
        val last = close (start + 1)
    in (String.substring (text, start + 1, last - start - 1), last + 1) end

  fun readPair (first, second) (text, start) =
    let val (x, comma) = first (text, start + 1)
        val (y, last) = second (text, comma + 1)
    in ((x, y), last + 1) end

  fun readList element (text, start) =
    let
      fun more (xs, at) =
        if String.sub (text, at) = #"]" then (rev xs, at + 1)
        else let val (x, next) = element (text, at + 1) in more (x :: xs, next) end
    in if String.sub (text, start + 1) = #"]" then ([], start + 2) else more ([], start) end

  fun argument read index =
    let val file = TextIO.openIn (List.nth (CommandLine.arguments (), index))
        val (value, _) = read (TextIO.inputAll file, 0)
    in value end

  val showInt = Int.toString
  fun showList element xs = "[" ^ String.concatWith ", " (map element xs) ^ "]"

  (* `exit` would wait for the run-time system's threads, which takes 0.4 s. *)
  fun report literal : unit =
    (print ("{\"literal\": \"" ^ literal ^ "\"}\n"); OS.Process.terminate OS.Process.success)
end
