local x = 42
for _ = 1, tonumber(arg[1]) do
  x = (x * 3877 + 29573) % 139968
end
print(x)
