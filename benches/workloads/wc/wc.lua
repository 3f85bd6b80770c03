-- `io.read(1)` would make a string of each byte, so this takes the bytes from blocks.
local lines, words, bytes, in_word = 0, 0, 0, false
for block in io.stdin:lines(65536) do
  for index = 1, #block do
    local byte = block:byte(index)
    bytes = bytes + 1
    if byte <= 32 then
      if byte == 10 then lines = lines + 1 end
      in_word = false
    elseif not in_word then
      words = words + 1
      in_word = true
    end
  end
end
print(lines)
print(words)
print(bytes)
