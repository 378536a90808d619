-- Whole numbers, remainders and halving: the lengths of Collatz's sequences.
-- Prints the start below LIMIT whose sequence is longest, then that length.
local LIMIT = 150000

-- Lua 5.4 is quickest with its integer division, which LuaJIT cannot parse.
local source = [[return function(n)
  local count = 0
  while n ~= 1 do
    if n % 2 == 0 then n = n // 2 else n = 3 * n + 1 end
    count = count + 1
  end
  return count
end]]
local steps = load((source:gsub("//", jit and "/" or "//")))()

local best, longest = 0, 0
for n = 1, LIMIT do
  local count = steps(n)
  if count > longest then best, longest = n, count end
end
print(string.format("%d\n%d", best, longest))
