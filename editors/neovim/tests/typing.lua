-- Completion and signature help, on a line that is half typed.

local editor = require("support.editor")
local expect = require("support.expect")

local tests = {}

local TYPED_LINE = 5

local function type_in_routine(text)
  editor.open("main.vm", {
    '.include "std:text"',
    ".const SIZE 8",
    ".proc :area width height",
    "    .var total",
    "",
    "    return total + width * height",
    ".end",
  })
  editor.set_line(TYPED_LINE, text)
  editor.point(TYPED_LINE)
end

local function completions()
  local answer = editor.ask("completion")
  return answer.items or answer
end

local function offered()
  return vim.fn.sort(vim.tbl_map(function(item)
    return item.label
  end, completions()))
end

--- Takes the completion `label`, and gives the line that results.
local function accept(label)
  local item = vim.iter(completions()):find(function(item)
    return item.label == label
  end)
  assert(item, label .. " is not offered")
  vim.lsp.util.apply_text_edits({ item.textEdit }, vim.api.nvim_get_current_buf(), editor.client().offset_encoding)
  return editor.lines()[TYPED_LINE]
end

--- The signature, with brackets around the part that Neovim would highlight.
local function signature()
  local lines, active = vim.lsp.util.convert_signature_help_to_markdown_lines(editor.ask("signatureHelp"), "vm")
  local form, from, to = lines[2], active[2], active[4]
  return ("%s[%s]%s"):format(form:sub(1, from), form:sub(from + 1, to), form:sub(to + 1))
end

tests["a mnemonic is completed"] = function()
  type_in_routine(":𝒳 cse")
  expect.equal(accept("cselect"), ":𝒳 cselect")
end

tests["a directive keeps one dot"] = function()
  type_in_routine("    .va")
  expect.equal(accept(".var"), "    .var")
end

tests["a routine of the library replaces all that was typed of it"] = function()
  type_in_routine(":𝒳 invoke total :text.pad-l")
  expect.equal(accept(":text.pad-left"), ":𝒳 invoke total :text.pad-left")
end

tests["a result is a variable, and no constant or register"] = function()
  type_in_routine(":𝒳 pop ")
  expect.equal(offered(), { "_", "height", "total", "width" })
end

tests["a constant is offered in an open parenthesis"] = function()
  type_in_routine("    push ('😀' + SI")
  expect.equal(accept("SIZE"), "    push ('😀' + SIZE")
end

tests["signature help follows an instruction's operands"] = function()
  type_in_routine("    eval total + '😀' ")
  expect.equal(signature(), "eval dest op left [right]")
end

tests["signature help names a routine's parameters"] = function()
  type_in_routine('    invoke total :area "😀 😀" ')
  expect.contains(signature(), ":area width [height]")
end

tests["the other lines keep working"] = function()
  type_in_routine("    set total ('😀' +")
  editor.expect_diagnostics({ "5 E040 +" })
  editor.point(6, "total")
  expect.equal(editor.place(editor.ask("definition").range), "main.vm:4 total")
end

return tests
