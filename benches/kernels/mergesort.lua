-- Lists: a merge sort that relinks the pairs of a list of random numbers.
-- Prints a weighted sum of the sorted elements, over all rounds.
local SIZE, ROUNDS = 10000, 60

local function merge(a, b)
  local start = {0, false}
  local last = start
  while a and b do
    if a[1] <= b[1] then last[2] = a; last = a; a = a[2]
    else last[2] = b; last = b; b = b[2] end
  end
  last[2] = a or b
  return start[2]
end

local function sorted(list, n)
  if n == 1 then return list end
  local half, middle = math.floor(n / 2), list
  for _ = 2, half do middle = middle[2] end
  local rest = middle[2]
  middle[2] = false
  return merge(sorted(list, half), sorted(rest, n - half))
end

local seed, sum = 1, 0
for _ = 1, ROUNDS do
  local list = false
  for _ = 1, SIZE do
    seed = (1366 * seed + 150889) % 714025
    list = {seed, list}
  end
  list = sorted(list, SIZE)
  for i = 1, SIZE do
    sum = (sum + i * list[1]) % 1000003
    list = list[2]
  end
end
print(string.format("%d", sum))
