-- The same probing as in the other languages, and not Lua's own hash table.
local band, rshift = bit.band, bit.rshift

local function zeros(size)
  local cells = {}
  for index = 0, size - 1 do cells[index] = 0 end
  return cells
end

local function find(map, key)
  local keys, mask = map.keys, map.size - 1
  local slot = band(rshift(key * 2654435761, 12), mask)
  while keys[slot] ~= 0 and keys[slot] ~= key do slot = band(slot + 1, mask) end
  return slot
end

local function grow(map)
  local keys, counts, size = map.keys, map.counts, map.size
  map.keys, map.counts, map.size = zeros(size * 2), zeros(size * 2), size * 2
  for index = size - 1, 0, -1 do
    if keys[index] ~= 0 then
      local slot = find(map, keys[index])
      map.keys[slot], map.counts[slot] = keys[index], counts[index]
    end
  end
end

local function tally(map, key)
  local slot = find(map, key)
  local count = map.counts[slot]
  map.counts[slot] = count + 1
  if count == 0 then
    map.keys[slot], map.used = key, map.used + 1
    if map.used * 2 > map.size then grow(map) end
  end
  return count
end

local map, seed, equal_pairs = { keys = zeros(16), counts = zeros(16), size = 16, used = 0 }, 1, 0
for _ = 1, tonumber(arg[1]) do
  seed = seed * 16807 % 2147483647
  equal_pairs = equal_pairs + tally(map, seed % 200000 + 1)
end
print(map.used)
print(equal_pairs)
