local band = bit.band

local x = 1
for step = 0, tonumber(arg[1]) - 1 do
  if band(step, 0xFFFF) == 0 then x = band(x * x * 5, 0x3FFFFF) end
  x = x + 7
end
print(x)
