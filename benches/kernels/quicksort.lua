-- Hoare's quicksort on random numbers.
-- Prints a weighted sum of the sorted elements, over all rounds.
local SIZE, ROUNDS = 20000, 60
local floor = math.floor

local function sort(a, lo, hi)
  local i, j, pivot = lo, hi, a[floor((lo + hi) / 2)]
  while i <= j do
    while a[i] < pivot do i = i + 1 end
    while a[j] > pivot do j = j - 1 end
    if i <= j then
      a[i], a[j] = a[j], a[i]
      i, j = i + 1, j - 1
    end
  end
  if lo < j then sort(a, lo, j) end
  if i < hi then sort(a, i, hi) end
end

local data, seed, sum = {}, 1, 0
for _ = 1, ROUNDS do
  for i = 1, SIZE do
    seed = (1366 * seed + 150889) % 714025
    data[i] = seed
  end
  sort(data, 1, SIZE)
  for i = 1, SIZE do sum = (sum + i * data[i]) % 1000003 end
end
print(string.format("%d", sum))
