-- `io.read(1)` and `io.write` would make a string of each byte, so this works within blocks.
local ffi = require("ffi")

local output = ffi.new("uint8_t[65536]")
for block in io.stdin:lines(65536) do
  for index = 1, #block do
    local byte = block:byte(index)
    if byte >= 97 and byte <= 122 then byte = byte - 32 end
    output[index - 1] = byte
  end
  io.write(ffi.string(output, #block))
end
