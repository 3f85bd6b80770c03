local editor = require("support.editor")
local expect = require("support.expect")

local tests = {}

local PROGRAM = {
  '.include "std:text"',
  ".const SIZE 6 * 7",
  ":𝒳 gadd r0 g0 ('😀' + SIZE)",
  ":𝒴 invoke r0 :area 2 3",
  ":𝒵 invoke r0 :text.hex r0 4",
  "# The size of a rectangle.",
  ".proc :area width height",
  "    return width * height",
  ".end",
}

local function expect_hover(line, word, parts)
  editor.open("main.vm", PROGRAM)
  editor.point(line, word)
  local hover = editor.ask("hover")
  expect.equal(editor.place(hover.range), ("main.vm:%d %s"):format(line, word))
  for _, part in ipairs(parts) do
    expect.contains(hover.contents.value, part)
  end
end

tests["an instruction has its form and meaning"] = function()
  expect_hover(3, "gadd", { "gadd dest global value", "Adds `value` to `global`" })
end

tests["a constant has its value"] = function()
  expect_hover(3, "SIZE", { "SIZE", "42" })
end

tests["a routine has its parameters and comment"] = function()
  expect_hover(4, ":area", { ":area width height", "The size of a rectangle." })
end

tests["so has one of the library"] = function()
  expect_hover(5, ":text.hex", { ":text.hex value digits", "hexadecimal" })
end

return tests
