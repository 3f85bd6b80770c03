local editor = require("support.editor")
local expect = require("support.expect")
local workspace = require("support.workspace")

local tests = {}

tests["it crosses an include, from an unsaved buffer"] = function()
  workspace.write({ ["part.vm"] = { ".const 𝒳 1", ".const SIZE 𝒳 + 1", ".const AREA 𝒳 * SIZE" } })
  editor.open("main.vm", { '.include "part.vm"', "    yield" })
  editor.set_line(2, "    print ('😀' + SIZE) # SIZE")
  editor.point(2, "SIZE")
  vim.lsp.buf.rename("WIDTH")
  expect.soon(editor.lines, { '.include "part.vm"', "    print ('😀' + WIDTH) # SIZE" })
  expect.equal(editor.lines("part.vm"), { ".const 𝒳 1", ".const WIDTH 𝒳 + 1", ".const AREA 𝒳 * WIDTH" })
end

tests["it reaches an includer that is not open"] = function()
  workspace.write({ ["main.vm"] = { '.include "part.vm"', ":𝒳 invoke r0 :old" } })
  editor.open("part.vm", { ".proc :old", ".end" })
  editor.point(1, "old")
  vim.lsp.buf.rename("new")
  expect.soon(editor.lines, { ".proc :new", ".end" })
  expect.equal(editor.lines("main.vm"), { '.include "part.vm"', ":𝒳 invoke r0 :new" })
end

tests["a routine's label is its own"] = function()
  editor.open("main.vm", { ":top jump :top", ".proc :spin", ":𝒳 :top jump :top", ".end" })
  editor.point(3, "top")
  vim.lsp.buf.rename(":again")
  expect.soon(editor.lines, { ":top jump :top", ".proc :spin", ":𝒳 :again jump :again", ".end" })
end

tests["preparing gives the name"] = function()
  editor.open("main.vm", { ".const SIZE 8", "    print ('😀' + SIZE)" })
  editor.point(2, "ZE")
  local prepared = editor.ask("prepareRename")
  expect.equal(editor.place(prepared.range or prepared), "main.vm:2 SIZE")
end

tests["a name that is taken is refused"] = function()
  editor.open("main.vm", { ".const 𝒳 1", ".const SIZE 2", "    print (𝒳 + SIZE)" })
  editor.point(3, "SIZE")
  expect.contains(editor.request("rename", { newName = "𝒳" }).err.message, "`𝒳` would clash")
end

return tests
