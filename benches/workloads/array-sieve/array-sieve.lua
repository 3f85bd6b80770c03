local function count_primes(candidates, limit)
  for n = 1, limit - 1 do candidates[n] = true end
  local count = 0
  for n = 2, limit - 1 do
    if candidates[n] then
      count = count + 1
      for multiple = n * n, limit - 1, n do candidates[multiple] = false end
    end
  end
  return count
end

local rounds, limit = tonumber(arg[1]), tonumber(arg[2])
local candidates, count = {}, 0
for _ = 1, rounds do count = count_primes(candidates, limit) end
print(count)
