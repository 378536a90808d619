-- Small functions with two results: Euclid's extended algorithm over many pairs.
-- Prints the sum of the divisors, then of the first coefficients' magnitudes.
local N = 900
local floor, abs = math.floor, math.abs

local function advance(old, new, q) return new, old - q * new end

local function euclid(a, b)
  local g, x, r, s = a, 1, b, 0
  while r ~= 0 do
    local q = floor(g / r)
    g, r = advance(g, r, q)
    x, s = advance(x, s, q)
  end
  return g, x
end

local divisors, coefficients = 0, 0
for a = 1, N do
  for b = 1, N do
    local g, x = euclid(a, b)
    divisors, coefficients = divisors + g, coefficients + abs(x)
  end
end
print(string.format("%d\n%d", divisors, coefficients))
