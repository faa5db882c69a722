each ints abs
each ints ~
each ints Int.abs
each ints Int.~
each ints Int.sign
each ints Int.toString
each ints (Int.toInt o Int.fromInt)
each ints (Int.fromLarge o Int.toLarge)
each ints (ignore o picky)
each ints (fn n => picky n before ignore (picky (n + 1)))
each ints chr
each ints Char.chr
each ints (fn n => List.tabulate (Int.min (n, 5), fn i => picky (i + 1)))
each ints (Option.filter isOdd)
each ints (Int.fromLarge o LargeInt.abs o LargeInt.fromInt)
each ints (IntInf.log2 o IntInf.fromInt)
each (both ints) (op div)
each (both ints) (op mod)
each (both ints) Int.quot
each (both ints) Int.rem
each (both ints) Int.min
each (both ints) Int.max
each (both ints) Int.sameSign
each (both ints) Int.compare
each (both ints) Int.+
each (both ints) Int.-
each (both ints) Int.div
each (both ints) Int.mod
each (both ints) Int.<
each (both ints) Int.>
each (both ints) Int.<=
each (both ints) Int.>=
each (both ints) (fn pair => Int.* pair)
each (both ints) (fn (a, b) => IntInf.divMod (IntInf.fromInt a, IntInf.fromInt b))
each (both ints) (fn (a, b) => IntInf.quotRem (IntInf.fromInt a, IntInf.fromInt b))
each (both ints) (fn (a, b) => IntInf.pow (IntInf.fromInt a, Int.min (b, 5)))
each ints (fn n => let open StringCvt in map (fn radix => Int.fmt radix n) [BIN, OCT, DEC, HEX] end)
each numerals Int.fromString
each truths Bool.fromString
each [true, false] not
each [true, false] Bool.not
each [true, false] Bool.toString
each [Bind, Match, Chr, Div, Domain, Fail "x", Overflow, Size, Span, Subscript, Empty, Option] exnName
each [General.Div, List.Empty, Option.Option, ListPair.UnequalLengths] (fn e => (raise e) handle Div => 1 | Empty => 2 | Option => 3)
each options isSome
each options valOf
each options (fn x => getOpt (x, 7))
each options (Option.app (ignore o picky))
each options (Option.map picky)
each options (Option.mapPartial (Option.filter isOdd))
each options (Option.join o Option.map (Option.filter isOdd))
each ints (Option.compose (picky o abs, Option.filter isOdd))
each ints (Option.composePartial (Option.filter (fn n => n > 0), Option.filter isOdd))
each lists null
each lists hd
each lists tl
each lists length
each lists rev
each lists List.last
each lists List.getItem
each lists (app (ignore o picky))
each lists (map picky)
each lists (List.mapPartial (Option.filter isOdd))
each lists (List.find isOdd)
each lists (List.filter isOdd)
each lists (List.partition isOdd)
each lists (List.exists isOdd)
each lists (List.all isOdd)
each lists (foldl (fn (x, n) => 2 * n + picky x) 1)
each lists (foldr (fn (x, n) => 2 * n + picky x) 1)
each lists (fn xs => List.concat [xs, [], [0], xs])
each lists (fn xs => ListPair.unzip (map (fn x => (x, ~x)) xs))
each (pairs (lists, ints)) List.nth
each (pairs (lists, ints)) List.take
each (pairs (lists, ints)) List.drop
each (both lists) (op @)
each (both lists) List.revAppend
each (both lists) (List.collate (fn (a, b) => Int.compare (picky a, b)))
each (both lists) ListPair.zip
each (both lists) ListPair.zipEq
each (both lists) (ListPair.app (ignore o picky o op +))
each (both lists) (ListPair.appEq (ignore o picky o op +))
each (both lists) (ListPair.map (picky o op +))
each (both lists) (ListPair.mapEq (picky o op +))
each (both lists) (ListPair.foldl (fn (a, b, n) => 2 * n + picky (a + b)) 1)
each (both lists) (ListPair.foldlEq (fn (a, b, n) => 2 * n + picky (a + b)) 1)
each (both lists) (ListPair.foldr (fn (a, b, n) => 2 * n + picky (a + b)) 1)
each (both lists) (ListPair.foldrEq (fn (a, b, n) => 2 * n + picky (a + b)) 1)
each (both lists) (ListPair.all (isOdd o op * ))
each (both lists) (ListPair.exists (isOdd o op * ))
each (both lists) (ListPair.allEq (isOdd o op * ))
each chars ord
each chars str
each chars Char.succ
each chars Char.pred
each chars Char.isAscii
each chars Char.isAlpha
each chars Char.isAlphaNum
each chars Char.isCntrl
each chars Char.isDigit
each chars Char.isGraph
each chars Char.isHexDigit
each chars Char.isLower
each chars Char.isPrint
each chars Char.isSpace
each chars Char.isPunct
each chars Char.isUpper
each chars Char.toLower
each chars Char.toUpper
each chars Char.toString
each chars Char.toCString
each chars (Char.contains "a0")
each chars (Char.notContains "a0")
each [()] (fn () => (Char.minChar, Char.maxChar, Char.maxOrd))
each (both (explode "ab")) Char.compare
each (both (explode "ab")) Char.<
each (both (explode "ab")) Char.>
each (both (explode "ab")) Char.<=
each (both (explode "ab")) Char.>=
each escapes Char.fromString
each escapes Char.fromCString
each escapes String.fromString
each escapes String.fromCString
each escapes String.toString
each escapes String.toCString
each strings size
each strings explode
each strings (implode o rev o explode)
each strings (String.map pickyChar)
each strings (String.translate (fn c => if c = #"," then "" else implode [c, c]))
each strings (String.translate (str o pickyChar))
each strings (String.tokens (fn c => c = #","))
each strings (String.tokens (isOdd o ord))
each strings (String.fields (fn c => c = #","))
each strings (String.fields (isOdd o ord))
each strings (fn s => concat [s, "", "-", s])
each strings (fn s => map (String.concatWith s) [[], ["x"], ["x", "", "y"]])
each (both strings) (op ^)
each (both strings) String.compare
each (both strings) String.<
each (both strings) String.>
each (both strings) String.<=
each (both strings) String.>=
each (both strings) (fn (a : string, b) => (a < b, a > b, a <= b, a >= b, a = b))
each (both strings) (String.collate (fn (a, b) => Char.compare (b, a)))
each (both strings) (fn (a, b) => String.isPrefix a b)
each (both strings) (fn (a, b) => String.isSuffix a b)
each (both strings) (fn (a, b) => String.isSubstring a b)
each (pairs (strings, ints)) String.sub
each (pairs (strings, ints)) (fn (s, i) => String.extract (s, i, NONE))
each (both [~1, 0, 1, 2, 3, 4]) (fn (i, n) => substring ("abc", i, n))
each (both [~1, 0, 1, 2, 3, 4]) (fn (i, n) => String.extract ("abc", i, SOME n))
