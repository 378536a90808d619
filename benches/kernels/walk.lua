-- Shared variables, Booleans and the library's functions: a random walk that bounces inside a circle.
-- Prints how many steps were turned back, then the whole part of the sum of a decaying weight.
local STEPS, RADIUS = 2000000, 20
local sin, cos, exp, abs = math.sin, math.cos, math.exp, math.abs
local seed, x, y, bounces, weight, outside = 1, 0, 0, 0, 0, false

local function random()
  seed = (1366 * seed + 150889) % 714025
  return seed / 714025
end

local function move()
  local angle = 6.283185307179586 * random()
  local u, v = x + cos(angle), y + sin(angle)
  outside = u * u + v * v > RADIUS * RADIUS
  if not outside then x, y = u, v end
end

for _ = 1, STEPS do
  move()
  if outside and x > 0 or outside and y > 0 then bounces = bounces + 1
  else weight = weight + exp(-abs(x) / RADIUS) end
end
print(string.format("%d\n%d", bounces, math.floor(weight)))
