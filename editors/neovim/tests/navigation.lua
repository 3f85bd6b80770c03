local editor = require("support.editor")
local expect = require("support.expect")
local workspace = require("support.workspace")

local tests = {}

local function open_program()
  workspace.write({
    ["part.vm"] = {
      ".proc :pair 𝒳 count",
      "    return 𝒳 + count + SIZE",
      ".end",
      ".proc :other count",
      "    return '😀' + count",
      ".end",
    },
  })
  editor.open("main.vm", {
    '.include "part.vm"',
    ".const SIZE 8",
    ':𝒴 invoke r0 :pair "😀 SIZE" SIZE # SIZE',
  })
end

local function places(found)
  local all = vim.tbl_map(function(it)
    return editor.place(it.range, it.uri)
  end, found)
  table.sort(all)
  return all
end

local function cursor()
  local line, column = unpack(vim.api.nvim_win_get_cursor(0))
  return ("%s:%d %s"):format(vim.fn.expand("%:."), line, vim.api.nvim_get_current_line():sub(column + 1))
end

tests["definition leads into an included file, and to a parameter"] = function()
  open_program()
  editor.point(3, "pair")
  vim.lsp.buf.definition()
  expect.soon(cursor, "part.vm:1 :pair 𝒳 count")
  editor.open("part.vm")
  editor.point(2, "count")
  vim.lsp.buf.definition()
  expect.soon(cursor, "part.vm:1 count")
end

tests["definition leads into the library, as a file that is read-only"] = function()
  editor.open("main.vm", { '.include "std:text"', ":𝒳 invoke r0 :text.hex 255 2" })
  editor.point(2, "hex")
  local found = editor.ask("definition")
  local path = vim.uri_to_fname(found.uri)
  expect.equal(vim.fn.readfile(path)[found.range.start.line + 1], ".proc :text.hex value digits")
  expect.equal(vim.fn.getfperm(path):find("w"), nil)
end

tests["references cross files, and skip strings and comments"] = function()
  open_program()
  editor.point(3, "SIZE #")
  local function references(with_declaration)
    return places(editor.ask("references", { context = { includeDeclaration = with_declaration } }))
  end
  expect.equal(references(true), { "main.vm:2 SIZE", "main.vm:3 SIZE", "part.vm:2 SIZE" })
  expect.equal(references(false), { "main.vm:3 SIZE", "part.vm:2 SIZE" })
end

tests["highlights keep to the routine"] = function()
  open_program()
  editor.open("part.vm")
  editor.point(5, "count")
  expect.equal(places(editor.ask("documentHighlight")), { "part.vm:4 count", "part.vm:5 count" })
end

tests["the outline has the file's own names"] = function()
  editor.open("main.vm", { '.include "std:text"', ".const SIZE 8", ":𝒳 :top", ".proc :pair", ":again", ".end" })
  local function outline(symbols)
    return vim.tbl_map(function(symbol)
      local kind = vim.lsp.protocol.SymbolKind[symbol.kind]
      return { symbol.name, kind, editor.place(symbol.selectionRange), unpack(outline(symbol.children or {})) }
    end, symbols)
  end
  expect.equal(outline(editor.ask("documentSymbol")), {
    { "SIZE", "Constant", "main.vm:2 SIZE" },
    { ":𝒳", "Key", "main.vm:3 :𝒳" },
    { ":top", "Key", "main.vm:3 :top" },
    { ":pair", "Function", "main.vm:4 :pair", { ":again", "Key", "main.vm:5 :again" } },
  })
end

return tests
