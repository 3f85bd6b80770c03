-- Numbered fields lie side by side in the table, as cells do; named ones would be hashed.
local KEY, LEFT, RIGHT, SERIAL, DEPTH, VISITS = 1, 2, 3, 4, 5, 6

local function record(key, serial, depth)
  return { key, false, false, serial, depth, 0 }
end

local function insert(node, key, serial)
  local depth, parent, side = 0, nil, nil
  repeat
    parent, depth = node, depth + 1
    parent[VISITS] = parent[VISITS] + 1
    side = key < parent[KEY] and LEFT or RIGHT
    node = parent[side]
  until not node
  parent[side] = record(key, serial, depth)
end

local function walk(node)
  if not node then return 0 end
  return node[SERIAL] * node[DEPTH] + node[VISITS] + walk(node[LEFT]) + walk(node[RIGHT])
end

local key = 16807
local root = record(key, 0, 0)
for serial = 1, tonumber(arg[1]) - 1 do
  key = key * 16807 % 2147483647
  insert(root, key, serial)
end
print(walk(root))
