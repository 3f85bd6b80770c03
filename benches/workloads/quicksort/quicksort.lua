local floor = math.floor

local function sort(numbers, low, high)
  if low >= high then return end
  local pivot, i, j = numbers[floor((low + high) / 2)], low - 1, high + 1
  while true do
    repeat i = i + 1 until numbers[i] >= pivot
    repeat j = j - 1 until numbers[j] <= pivot
    if i >= j then break end
    numbers[i], numbers[j] = numbers[j], numbers[i]
  end
  sort(numbers, low, j)
  sort(numbers, j + 1, high)
end

local count, numbers, seed, hash = tonumber(arg[1]), {}, 1, 0
for index = 1, count do
  seed = seed * 16807 % 2147483647
  numbers[index] = seed
end
sort(numbers, 1, count)
for index = 1, count do hash = (hash * 33 + numbers[index]) % 2147483647 end
print(hash)
