-- The cards are numbered from 1, as the places are.
local function count_flips(cards, scratch, size)
  for place = 1, size do scratch[place] = cards[place] end
  local flips = 0
  while scratch[1] ~= 1 do
    local low, high = 1, scratch[1]
    repeat
      scratch[low], scratch[high] = scratch[high], scratch[low]
      low, high = low + 1, high - 1
    until low >= high
    flips = flips + 1
  end
  return flips
end

local function permute(cards, rotations, size)
  for last = 2, size do
    local first = cards[1]
    for place = 1, last - 1 do cards[place] = cards[place + 1] end
    cards[last] = first
    rotations[last] = rotations[last] + 1
    if rotations[last] < last then return true end
    rotations[last] = 0
  end
  return false
end

local size, most, sum = tonumber(arg[1]), 0, 0
local cards, scratch, rotations = {}, {}, {}
for place = 1, size do cards[place], rotations[place] = place, 0 end
repeat
  local flips = count_flips(cards, scratch, size)
  most, sum = math.max(most, flips), sum + flips
until not permute(cards, rotations, size)
print(most)
print(sum)
