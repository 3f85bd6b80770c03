local editor = require("support.editor")
local expect = require("support.expect")

local tests = {}

local function format()
  vim.lsp.buf.format({ timeout_ms = expect.PATIENCE_MS })
end

tests["the unsaved buffer gets the standard layout, once"] = function()
  editor.open("main.vm", { "  .const SIZE   8", "  :𝒳", "yield", "\tjump :𝒳" })
  editor.set_line(3, 'invoke   r0 :𝒳 "😀"    SIZE  ')
  format()
  expect.equal(editor.lines(), { ".const SIZE 8", ":𝒳", '    invoke r0 :𝒳 "😀" SIZE', "    jump :𝒳" })
  expect.equal(editor.ask("formatting", { options = { tabSize = 8, insertSpaces = false } }) or {}, {})
end

tests["CRLF stays"] = function()
  editor.open("main.vm", { "push   '😀'\r", "pop r0\r" })
  format()
  vim.cmd("silent write")
  expect.equal(vim.fn.readblob("main.vm"), "    push '😀'\r\n    pop r0\r\n")
end

tests["the shipped options indent and comment in that layout"] = function()
  editor.open("main.vm", { "yield" })
  vim.cmd("normal >>gcc")
  expect.equal(editor.lines(), { "    # yield" })
end

return tests
