structure ListPair = struct
  exception UnequalLengths

  fun zip (x :: xs, y :: ys) = (x, y) :: zip (xs, ys)
    | zip _ = []

  fun zipEq (x :: xs, y :: ys) = (x, y) :: zipEq (xs, ys)
    | zipEq ([], []) = []
    | zipEq _ = raise UnequalLengths

  fun unzip [] = ([], [])
    | unzip ((x, y) :: pairs) = let val (xs, ys) = unzip pairs in (x :: xs, y :: ys) end

  fun app f (x :: xs, y :: ys) = let val () = f (x, y) in app f (xs, ys) end
    | app f _ = ()

  fun appEq f (x :: xs, y :: ys) = let val () = f (x, y) in appEq f (xs, ys) end
    | appEq f ([], []) = ()
    | appEq f _ = raise UnequalLengths

  fun map f (x :: xs, y :: ys) = f (x, y) :: map f (xs, ys)
    | map f _ = []

  fun mapEq f (x :: xs, y :: ys) = f (x, y) :: mapEq f (xs, ys)
    | mapEq f ([], []) = []
    | mapEq f _ = raise UnequalLengths

  fun foldl f acc (x :: xs, y :: ys) = foldl f (f (x, y, acc)) (xs, ys)
    | foldl f acc _ = acc

  fun foldlEq f acc (x :: xs, y :: ys) = foldlEq f (f (x, y, acc)) (xs, ys)
    | foldlEq f acc ([], []) = acc
    | foldlEq f acc _ = raise UnequalLengths

  fun foldr f init (x :: xs, y :: ys) = f (x, y, foldr f init (xs, ys))
    | foldr f init _ = init

  fun foldrEq f init (x :: xs, y :: ys) = f (x, y, foldrEq f init (xs, ys))
    | foldrEq f init ([], []) = init
    | foldrEq f init _ = raise UnequalLengths

  fun all is (x :: xs, y :: ys) = is (x, y) andalso all is (xs, ys)
    | all is _ = true

  fun exists is (x :: xs, y :: ys) = is (x, y) orelse exists is (xs, ys)
    | exists is _ = false

  fun allEq is (x :: xs, y :: ys) = is (x, y) andalso allEq is (xs, ys)
    | allEq is ([], []) = true
    | allEq is _ = false
end

