local editor = require("support.editor")
local expect = require("support.expect")

local tests = {}

local function apply(kind)
  vim.lsp.buf.code_action({ context = { only = { kind } }, apply = true })
end

tests["a quick fix mends a misspelt label"] = function()
  editor.open("main.vm", { ":𝒳 :loop jnz :lop r0 # 😀" })
  editor.expect_diagnostics({ "1 E030 :lop" })
  editor.point(1, ":lop")
  apply("quickfix")
  expect.soon(editor.lines, { ":𝒳 :loop jnz :loop r0 # 😀" })
  editor.expect_diagnostics({})
end

tests["fix-all repeats what is certain, and leaves a guess"] = function()
  editor.open("main.vm", { "    yield", "    jnz :lop r0" })
  editor.set_line(1, "loop: mov r0, '😀' ; note")
  apply("source.fixAll")
  expect.soon(editor.lines, { ":loop set r0 '😀' # note", "    jnz :lop r0" })
  editor.expect_diagnostics({ "2 E030 :lop" })
end

return tests
