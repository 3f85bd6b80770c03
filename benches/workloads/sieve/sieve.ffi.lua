local ffi = require("ffi")

local function count_primes(limit)
  local composite = ffi.new("uint8_t[?]", limit)
  local count = 0
  for n = 2, limit - 1 do
    if composite[n] == 0 then
      count = count + 1
      for multiple = n * n, limit - 1, n do composite[multiple] = 1 end
    end
  end
  return count
end

local rounds, limit = tonumber(arg[1]), tonumber(arg[2])
local count
for _ = 1, rounds do count = count_primes(limit) end
print(count)
