local function count_primes(limit)
  -- Filled in order, so that the table is an array and not a hash.
  local composite = {}
  for n = 1, limit - 1 do composite[n] = false end
  local count = 0
  for n = 2, limit - 1 do
    if not composite[n] then
      count = count + 1
      for multiple = n * n, limit - 1, n do composite[multiple] = true end
    end
  end
  return count
end

local rounds, limit = tonumber(arg[1]), tonumber(arg[2])
local count
for _ = 1, rounds do count = count_primes(limit) end
print(count)
