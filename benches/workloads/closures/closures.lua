local function map(func, list)
  local dummy = { 0, false }
  local last = dummy
  while list do
    local link = { func(list[1]), false }
    last[2] = link
    last, list = link, list[2]
  end
  return dummy[2]
end

local function fold(func, total, list)
  while list do
    total, list = func(total, list[1]), list[2]
  end
  return total
end

local list, total = false, 0
for value = tonumber(arg[2]), 1, -1 do list = { value, list } end
for round = tonumber(arg[1]), 1, -1 do
  local scale = round % 8
  local mapped = map(function(value) return value + round end, list)
  total = fold(function(sum, value) return sum + value * scale end, total, mapped)
end
print(total)
