local editor = require("support.editor")
local expect = require("support.expect")
local workspace = require("support.workspace")

local tests = {}

tests["an error is underlined, with its help"] = function()
  editor.open("main.vm", { ":𝒳 :loop jnz :lop r0" })
  editor.expect_diagnostics({ "1 E030 :lop" })
  local diagnostic = vim.diagnostic.get(0)[1]
  expect.equal(diagnostic.severity, vim.diagnostic.severity.ERROR)
  expect.contains(diagnostic.message, "unknown label `:lop`")
  expect.contains(diagnostic.message, "did you mean `:loop`?")
end

tests["a warning is no error"] = function()
  editor.open("main.vm", { ":𝒳 halt 300" })
  editor.expect_diagnostics({ "1 W004 300" })
  expect.equal(vim.diagnostic.get(0)[1].severity, vim.diagnostic.severity.WARN)
end

tests["they follow the unsaved buffer"] = function()
  editor.open("main.vm", { "    print 1" })
  editor.set_line(1, "    print ('😀' + SIZE)")
  editor.expect_diagnostics({ "1 E031 SIZE" })
  editor.set_line(1, "    print ('😀' + 1)")
  editor.expect_diagnostics({})
end

tests["CRLF and a byte-order mark move nothing"] = function()
  editor.open("main.vm", { "\u{FEFF}:𝒳 push ONE\r", ":𝒴 push TWO\r" })
  expect.equal({ vim.bo.fileformat, vim.bo.bomb }, { "dos", true })
  editor.expect_diagnostics({ "1 E031 ONE", "2 E031 TWO" })
end

tests["-D defines a constant"] = function()
  workspace.add_options({ "-D", "SIZE=8" })
  editor.open("main.vm", { "    print (SIZE + OTHER)" })
  editor.expect_diagnostics({ "1 E031 OTHER" })
end

--- Opts in to the other languages, as the README says.
local function open_as_ours(path, lines)
  vim.filetype.add({ extension = { pp = "vm_pp", asm = "vm_pcode" } })
  editor.open(path, lines)
end

tests["a .pp file is checked with its folder"] = function()
  workspace.write({ ["HELP.pp"] = { "DEF HELP 0", "LOAD 0", "RETURN", "END" } })
  open_as_ours(
    "MAIN.pp",
    { "DEF MAIN 0", "DECLARE 𝒳", "LOADF HELP", "LOADV 𝒴", "CALL", "LOAD 0", "RETURN", "END" }
  )
  editor.expect_diagnostics({ "4 E053 𝒴" })
  editor.set_line(4, "LOADV 𝒳")
  editor.expect_diagnostics({})
end

tests["an .asm file is p-code"] = function()
  open_as_ours("main.asm", { "𝒳: LIT 1 EXT DOT JMP @nowhere ; not a comment in .vm" })
  editor.expect_diagnostics({ "1 E030 @nowhere" })
end

return tests
