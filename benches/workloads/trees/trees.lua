local function build(depth)
  if depth == 0 then return {} end
  return { build(depth - 1), build(depth - 1) }
end

local function count(tree)
  local left = tree[1]
  if not left then return 1 end
  return 1 + count(left) + count(tree[2])
end

local rounds, depth = tonumber(arg[1]), tonumber(arg[2])
local nodes = 0
for _ = 1, rounds do nodes = nodes + count(build(depth)) end
print(nodes)
