-- Dynamic programming: the edit distance of two random sequences.
-- Prints the distances, summed over all rounds.
local N, ROUNDS = 400, 40

local function least(a, b)
  if a < b then return a else return b end
end

local function distance(s, t)
  local d = {}
  for i = 0, N do d[i] = {[0] = i} end
  for j = 1, N do d[0][j] = j end
  for i = 1, N do
    local above, row = d[i - 1], d[i]
    for j = 1, N do
      if s[i] == t[j] then row[j] = above[j - 1]
      else row[j] = 1 + least(above[j - 1], least(above[j], row[j - 1])) end
    end
  end
  return d[N][N]
end

local s, t, seed, sum = {}, {}, 1, 0
for _ = 1, ROUNDS do
  for i = 1, N do
    seed = (1366 * seed + 150889) % 714025
    s[i], t[i] = seed % 4, seed % 3
  end
  sum = sum + distance(s, t)
end
print(string.format("%d", sum))
