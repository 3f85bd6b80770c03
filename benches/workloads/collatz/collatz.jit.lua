-- LuaJIT has no `//`; its numbers are doubles, which hold every value met here exactly.
local limit, steps = tonumber(arg[1]), 0
for start = 1, limit do
  local n = start
  while n ~= 1 do
    if n % 2 == 0 then n = n / 2 else n = 3 * n + 1 end
    steps = steps + 1
  end
end
print(steps)
