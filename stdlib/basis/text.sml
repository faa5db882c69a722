(* Characters and strings. A string is held as a list, so `explode` and `implode` do nothing. *)
local
  val explode = Prim.explode
  val implode = Prim.implode
  val ord = Prim.ord
  val op @ = List.@

  val within = fn (low : char, c, high) => low <= c andalso c <= high
  val isDigit = fn c => within (#"0", c, #"9")
  val isLower = fn c => within (#"a", c, #"z")
  val isUpper = fn c => within (#"A", c, #"Z")
  val isPrint = fn c => within (#" ", c, #"~")
  val isSpace = fn c => c = #" " orelse within (#"\t", c, #"\r")

  (* The value of a hexadecimal digit, and 16 for any other character. *)
  val digitValue = fn c =>
    if isDigit c then ord c - 48
    else if within (#"a", c, #"f") then ord c - 87
    else if within (#"A", c, #"F") then ord c - 55
    else 16

  (* A backslash and the three digits of a character. *)
  val numericEscape = fn (base, c) =>
    let val digit = fn n => Prim.chr (48 + n mod base)
    in [#"\\", digit (ord c div (base * base)), digit (ord c div base), digit (ord c)] end

  (* The escapes that ML and C share. *)
  val escapeLetter =
    fn #"\a" => SOME #"a" | #"\b" => SOME #"b" | #"\t" => SOME #"t" | #"\n" => SOME #"n"
     | #"\v" => SOME #"v" | #"\f" => SOME #"f" | #"\r" => SOME #"r"
     | #"\\" => SOME #"\\" | #"\"" => SOME #"\"" | _ => NONE

  val letterEscaped =
    fn #"a" => SOME #"\a" | #"b" => SOME #"\b" | #"t" => SOME #"\t" | #"n" => SOME #"\n"
     | #"v" => SOME #"\v" | #"f" => SOME #"\f" | #"r" => SOME #"\r"
     | #"\\" => SOME #"\\" | #"\"" => SOME #"\"" | _ => NONE

  val escape = fn c =>
    case escapeLetter c of
        SOME letter => [#"\\", letter]
      | NONE =>
          if isPrint c then [c]
          else if c < #" " then [#"\\", #"^", Prim.chr (ord c + 64)]
          else numericEscape (10, c)

  val escapeForC = fn c =>
    case escapeLetter c of
        SOME letter => [#"\\", letter]
      | NONE =>
          if c = #"?" orelse c = #"'" then [#"\\", c]
          else if isPrint c then [c]
          else numericEscape (8, c)

  (* Reads at most so many digits, and gives their value, how many more it might have read, and the
     rest. The value stops at 256, which is no character. *)
  fun digits (base, most, value, c :: cs) =
        if most <> 0 andalso digitValue c < base then
          let val value = base * value + digitValue c
          in digits (base, most - 1, if value < 256 then value else 256, cs) end
        else (value, most, c :: cs)
    | digits (_, most, value, []) = (value, most, [])

  val withCode = fn (code, rest) => if code < 256 then SOME (Prim.chr code, rest) else NONE

  val exactly = fn (count, base, cs) =>
    case digits (base, count, 0, cs) of
        (code, 0, rest) => withCode (code, rest)
      | _ => NONE

  val atMost = fn (count, base, cs) =>
    let val (code, left, rest) = digits (base, count, 0, cs)
    in if left = count then NONE else withCode (code, rest) end

  val control = fn (c, rest) => if within (#"@", c, #"_") then withCode (ord c - 64, rest) else NONE

  (* What follows the backslash that ends a gap of white space. *)
  fun afterGap (#"\\" :: cs) = SOME cs
    | afterGap (c :: cs) = if isSpace c then afterGap cs else NONE
    | afterGap [] = NONE

  fun skipGaps (text as #"\\" :: c :: cs) =
        if isSpace c then case afterGap cs of SOME rest => skipGaps rest | NONE => text else text
    | skipGaps text = text

  (* One character as ML writes it, and the rest. *)
  val scan = fn text =>
    case skipGaps text of
        #"\\" :: #"^" :: c :: cs => control (c, cs)
      | #"\\" :: #"u" :: cs => exactly (4, 16, cs)
      | #"\\" :: c :: cs =>
          (case letterEscaped c of SOME it => SOME (it, cs) | NONE => exactly (3, 10, c :: cs))
      | c :: cs => if isPrint c andalso c <> #"\\" then SOME (c, cs) else NONE
      | [] => NONE

  val scanC =
    fn #"\\" :: #"^" :: c :: cs => control (c, cs)
     | #"\\" :: #"x" :: cs => atMost (~1, 16, cs)
     | #"\\" :: c :: cs =>
         if c = #"?" orelse c = #"'" then SOME (c, cs)
         else (case letterEscaped c of SOME it => SOME (it, cs) | NONE => atMost (3, 8, c :: cs))
     | c :: cs => if isPrint c andalso c <> #"\\" then SOME (c, cs) else NONE
     | [] => NONE

  fun scanAll scan text =
    case scan text of
        SOME (c, rest) => c :: scanAll scan rest
      | NONE => []

  fun translate f [] = []
    | translate f (c :: cs) = f c @ translate f cs

  fun compare' ([], []) = EQUAL
    | compare' ([], _ :: _) = LESS
    | compare' (_ :: _, []) = GREATER
    | compare' ((a : char) :: xs, b :: ys) =
        if a < b then LESS else if a = b then compare' (xs, ys) else GREATER

  fun isPrefix ([], _) = true
    | isPrefix (_ :: _, []) = false
    | isPrefix ((a : char) :: xs, b :: ys) = a = b andalso isPrefix (xs, ys)

  fun isSuffix (part : char list, []) = List.null part
    | isSuffix (part, text as _ :: rest) = part = text orelse isSuffix (part, rest)

  fun isSubstring (part, []) = List.null part
    | isSubstring (part, text as _ :: rest) = isPrefix (part, text) orelse isSubstring (part, rest)

  (* The first field, and those after it. *)
  fun fields isDelimiter [] = ([], [])
    | fields isDelimiter (c :: cs) =
        let
          val isEnd = isDelimiter c
          val (first, others) = fields isDelimiter cs
        in
          if isEnd then ([], implode first :: others) else (c :: first, others)
        end

  val addToken = fn ([], others) => others | (first, others) => implode first :: others

  (* The characters before the first delimiter, and the tokens after it. *)
  fun tokens isDelimiter [] = ([], [])
    | tokens isDelimiter (c :: cs) =
        let
          val isEnd = isDelimiter c
          val (first, others) = tokens isDelimiter cs
        in
          if isEnd then ([], addToken (first, others)) else (c :: first, others)
        end
in
  structure String = struct
    val explode = explode
    val implode = implode
    val str = fn c => implode [c]
    val size = fn s => List.length (explode s)
    val sub = fn (s, i) => List.nth (explode s, i)
    val op ^ = fn (a, b) => implode (explode a @ explode b)
    val substring = fn (s, start, count) => implode (List.take (List.drop (explode s, start), count))

    val extract =
      fn (s, start, NONE) => implode (List.drop (explode s, start))
       | (s, start, SOME count) => substring (s, start, count)

    fun concat [] = ""
      | concat (s :: rest) = s ^ concat rest

    fun concatWith _ [] = ""
      | concatWith _ [s] = s
      | concatWith separator (s :: rest) = s ^ (separator ^ concatWith separator rest)

    val map = fn f => fn s => implode (List.map f (explode s))
    val toString = fn s => implode (translate escape (explode s))
    val toCString = fn s => implode (translate escapeForC (explode s))
    val translate = fn f => fn s => implode (translate (explode o f) (explode s))
    val tokens = fn isDelimiter => fn s => addToken (tokens isDelimiter (explode s))

    val fields = fn isDelimiter => fn s =>
      let val (first, others) = fields isDelimiter (explode s) in implode first :: others end

    val isPrefix = fn part => fn s => isPrefix (explode part, explode s)
    val isSuffix = fn part => fn s => isSuffix (explode part, explode s)
    val isSubstring = fn part => fn s => isSubstring (explode part, explode s)

    val fromString = fn s =>
      case (scanAll scan (explode s), explode s) of
          ([], text as _ :: _) => if skipGaps text = text then NONE else SOME ""
        | (cs, _) => SOME (implode cs)

    val fromCString = fn s =>
      case (scanAll scanC (explode s), explode s) of
          ([], _ :: _) => NONE
        | (cs, _) => SOME (implode cs)

    val collate = fn compare => fn (a, b) => List.collate compare (explode a, explode b)
    val compare = fn (a, b) => compare' (explode a, explode b)
    val op < = fn pair => compare pair = LESS
    val op > = fn pair => compare pair = GREATER
    val op <= = fn pair => compare pair <> GREATER
    val op >= = fn pair => compare pair <> LESS

    type string = string
    type char = char
  end

  structure Char = struct
    val minChar = #"\000"
    val maxChar = #"\255"
    val maxOrd = 255

    val ord = ord
    val chr = fn n => if n < 0 orelse 255 < n then raise Chr else Prim.chr n
    val succ = fn c => chr (ord c + 1)
    val pred = fn c => chr (ord c - 1)

    val contains = fn s => fn c => List.exists (fn other => other = c) (explode s)
    val notContains = fn s => fn c => not (contains s c)

    val isDigit = isDigit
    val isLower = isLower
    val isUpper = isUpper
    val isPrint = isPrint
    val isSpace = isSpace
    val isAscii = fn c => c <= #"\127"
    val isAlpha = fn c => isUpper c orelse isLower c
    val isAlphaNum = fn c => isAlpha c orelse isDigit c
    val isCntrl = fn c => c < #" " orelse c = #"\127"
    val isGraph = fn c => within (#"!", c, #"~")
    val isHexDigit = fn c => digitValue c < 16
    val isPunct = fn c => isGraph c andalso not (isAlphaNum c)

    val toLower = fn c => if isUpper c then Prim.chr (ord c + 32) else c
    val toUpper = fn c => if isLower c then Prim.chr (ord c - 32) else c

    val toString = fn c => implode (escape c)
    val toCString = fn c => implode (escapeForC c)
    val fromString = fn s => case scan (explode s) of SOME (c, _) => SOME c | NONE => NONE
    val fromCString = fn s => case scanC (explode s) of SOME (c, _) => SOME c | NONE => NONE

    val compare = fn (a : char, b) => if a < b then LESS else if a = b then EQUAL else GREATER
    val op < : char * char -> bool = op <
    val op > : char * char -> bool = op >
    val op <= : char * char -> bool = op <=
    val op >= : char * char -> bool = op >=

    type char = char
    type string = string
  end
end

