val getOpt = Option.getOpt
val isSome = Option.isSome
val valOf = Option.valOf

val null = List.null
val hd = List.hd
val tl = List.tl
val length = List.length
val rev = List.rev
val op @ = List.@
val app = List.app
val map = List.map
val foldl = List.foldl
val foldr = List.foldr

val ord = Char.ord
val chr = Char.chr

val size = String.size
val str = String.str
val op ^ = String.^
val concat = String.concat
val explode = String.explode
val implode = String.implode
val substring = String.substring
