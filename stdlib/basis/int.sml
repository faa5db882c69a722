structure StringCvt = struct
  datatype radix = BIN | OCT | DEC | HEX
end

local
  fun skipSpace (c :: cs) = if Char.isSpace c then skipSpace cs else c :: cs
    | skipSpace [] = []

  (* The base is a function so that each use has a copy, in which the divisor is a literal. *)
  val numeral = fn (base, digit) => fn n =>
    let
      fun digits (n, after) =
        if n < base () then digit n :: after else digits (n div base (), digit (n mod base ()) :: after)
      val text = digits (abs n, [])
    in
      String.implode (if n < 0 then #"~" :: text else text)
    end

  val digit = fn n => Prim.chr (48 + n)
  val hexDigit = fn n => if n < 10 then digit n else Prim.chr (55 + n)

  fun value (n, c :: cs) = if Char.isDigit c then value (10 * n + (Char.ord c - 48), cs) else n
    | value (n, []) = n

  val unsigned =
    fn text as c :: _ => if Char.isDigit c then SOME (value (0, text)) else NONE
     | [] => NONE
in
  structure Bool = struct
    datatype bool = datatype bool

    val not = not
    val toString = fn true => "true" | false => "false"

    val fromString = fn s =>
      case List.map Char.toLower (skipSpace (String.explode s)) of
          #"t" :: #"r" :: #"u" :: #"e" :: _ => SOME true
        | #"f" :: #"a" :: #"l" :: #"s" :: #"e" :: _ => SOME false
        | _ => NONE
  end

  structure Int = struct
    val precision : int option = NONE
    val minInt : int option = NONE
    val maxInt : int option = NONE

    val toInt = fn n : int => n
    val fromInt = toInt
    val toLarge = toInt
    val fromLarge = toInt

    val quot = fn (_, 0) => raise Div | (a, b) => Prim.quot (a, b)
    val rem = fn (_, 0) => raise Div | (a, b) => Prim.rem (a, b)
    val abs = abs
    val min = fn (a : int, b) => if b < a then b else a
    val max = fn (a : int, b) => if a < b then b else a
    val sign = fn n => if n < 0 then ~1 else if n = 0 then 0 else 1
    val sameSign = fn (a, b) => sign a = sign b
    val compare = fn (a : int, b) => if a < b then LESS else if a = b then EQUAL else GREATER

    val toString = fn n => numeral (fn () => 10, digit) n

    val fmt = fn radix => fn n =>
      case radix of
          StringCvt.BIN => numeral (fn () => 2, digit) n
        | StringCvt.OCT => numeral (fn () => 8, digit) n
        | StringCvt.DEC => toString n
        | StringCvt.HEX => numeral (fn () => 16, hexDigit) n

    val fromString = fn s =>
      case skipSpace (String.explode s) of
          #"~" :: cs => Option.map ~ (unsigned cs)
        | #"-" :: cs => Option.map ~ (unsigned cs)
        | #"+" :: cs => unsigned cs
        | cs => unsigned cs

    val ~ = ~
    val op + = op +
    val op - = op -
    val op * = op *
    val op div = op div
    val op mod = op mod
    val op < : int * int -> bool = op <
    val op > : int * int -> bool = op >
    val op <= : int * int -> bool = op <=
    val op >= : int * int -> bool = op >=

    type int = int
  end
end

structure LargeInt = Int

structure IntInf = struct
  local
    fun power (_, 0) = 1
      | power (base, n) = base * power (base, n - 1)
  in
    val divMod = fn (a, b) => (a div b, a mod b)
    val quotRem = fn (a, b) => (Int.quot (a, b), Int.rem (a, b))

    val pow = fn (base, n) =>
      if n >= 0 then power (base, n)
      else case base of 0 => raise Div | 1 => 1 | ~1 => if n mod 2 = 0 then 1 else ~1 | _ => 0

    fun log2 n = if n < 1 then raise Domain else if n < 2 then 0 else 1 + log2 (n div 2)
  end

  open Int
end

