local function matrix(size, step)
  local rows = {}
  for i = 1, size do
    local row = {}
    for j = 1, size do row[j] = ((i - 1) * step + j - 1) % 19 end
    rows[i] = row
  end
  return rows
end

local function multiply(left, right, size)
  local product = {}
  for i = 1, size do
    local row, left_row = {}, left[i]
    for j = 1, size do
      local sum = 0
      for k = 1, size do sum = sum + left_row[k] * right[k][j] end
      row[j] = sum
    end
    product[i] = row
  end
  return product
end

local size, total = tonumber(arg[1]), 0
local product = multiply(matrix(size, 3), matrix(size, 5), size)
for i = 1, size do
  for j = 1, size do total = total + product[i][j] * j end
end
print(total)
