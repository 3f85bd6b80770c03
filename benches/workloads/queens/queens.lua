local function place(row, size, columns, rising, falling)
  if row > size then return 1 end
  local total = 0
  for column = 1, size do
    local up, down = row + column, row - column + size
    if not (columns[column] or rising[up] or falling[down]) then
      columns[column], rising[up], falling[down] = true, true, true
      total = total + place(row + 1, size, columns, rising, falling)
      columns[column], rising[up], falling[down] = false, false, false
    end
  end
  return total
end

local function free_lines(count)
  local lines = {}
  for line = 1, count do lines[line] = false end
  return lines
end

local size = tonumber(arg[1])
print(place(1, size, free_lines(size), free_lines(2 * size), free_lines(2 * size)))
