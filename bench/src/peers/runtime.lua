-- Trade memory for time, as OCaml does with a large minor heap.
collectgarbage("setpause", 400)

-- A word is {length, first bit, rest}.
local eps = {0, 2, false}
eps[3] = eps
local zero = {1, 0, eps}
local cost = 0

-- `0b`, then bits.
local function parse(text)
  local word, byte = eps, string.byte
  for i = #text, 3, -1 do
    word = {word[1] + 1, byte(text, i) - 48, word}
  end
  return word
end

-- Each argument is a constant, which costs 1.
local function argument(index)
  cost = cost + 1
  return parse(assert(io.open(arg[index])):read("*l"))
end

local function report(word)
  local digits = {}
  for i = 1, word[1] do
    digits[i] = word[2] == 0 and "0" or "1"
    word = word[3]
  end
  print(string.format('{"value": "%s", "cost": %d}', table.concat(digits), cost))
end
