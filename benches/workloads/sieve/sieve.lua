-- Lua has no array of bytes. The nearest is one table, which is cleared and not built again.
local function count_primes(composite, limit)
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
local composite, count = {}, 0
for _ = 1, rounds do count = count_primes(composite, limit) end
print(count)
