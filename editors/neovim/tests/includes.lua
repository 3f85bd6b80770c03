local editor = require("support.editor")
local workspace = require("support.workspace")

local tests = {}

local MAIN = { '.include "parts/part.vm"', ".const SIZE 8", "    invoke r0 :size" }
-- Checked alone, it would lack SIZE too.
local PART = { ".proc :size", "    return '😀' + SIZE + EXTRA", ".end" }

tests["a file is checked through an includer on disk"] = function()
  workspace.write({ ["main.vm"] = MAIN })
  editor.open("parts/part.vm", PART)
  editor.expect_diagnostics({ "2 E053 EXTRA" })
end

tests["an unsaved includer counts"] = function()
  workspace.write({ ["main.vm"] = MAIN })
  editor.open("parts/part.vm", PART)
  editor.expect_diagnostics({ "2 E053 EXTRA" })
  editor.open("main.vm")
  editor.set_line(2, ".const EXTRA 1")
  editor.expect_diagnostics({ "2 E053 SIZE" }, "parts/part.vm")
end

tests["an unsaved included file counts until it is closed"] = function()
  workspace.write({ ["part.vm"] = { ".const SIZE 8" } })
  editor.open("main.vm", { '.include "part.vm"', "    print (SIZE + WIDTH)" })
  editor.expect_diagnostics({ "2 E031 WIDTH" })
  editor.open("part.vm")
  editor.set_line(1, ".const WIDTH 8")
  editor.expect_diagnostics({ "2 E031 SIZE" }, "main.vm")
  vim.cmd("silent bwipeout!")
  editor.expect_diagnostics({ "2 E031 WIDTH" }, "main.vm")
end

tests["a file that appears on disk is noticed"] = function()
  editor.open("main.vm", { '.include "part.vm"', "    print SIZE" })
  editor.expect_diagnostics({ '1 E073 "part.vm"' })
  workspace.write({ ["part.vm"] = { ".const SIZE 8" } })
  -- On Linux, Neovim does not watch files itself.
  local created =
    { uri = vim.uri_from_fname(vim.fs.abspath("part.vm")), type = vim.lsp.protocol.FileChangeType.Created }
  editor.client():notify("workspace/didChangeWatchedFiles", { changes = { created } })
  editor.expect_diagnostics({})
end

tests["-I adds a folder"] = function()
  workspace.add_options({ "-I", "lib" })
  workspace.write({ ["lib/part.vm"] = { ".const SIZE 8" } })
  editor.open("src/main.vm", { '.include "part.vm"', "    print (SIZE + OTHER)" })
  editor.expect_diagnostics({ "2 E031 OTHER" })
end

tests["a path may have characters that a URI escapes"] = function()
  workspace.write({ ["a b+é#😀/main.vm"] = MAIN })
  editor.open("a b+é#😀/parts/part.vm", PART)
  editor.expect_diagnostics({ "2 E053 EXTRA" })
end

return tests
