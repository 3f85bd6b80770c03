local editor = require("support.editor")
local expect = require("support.expect")

local tests = {}

--- The semantic tokens that Neovim holds for a line, as "text type".
local function tokens(line)
  local text, found = editor.lines()[line], {}
  for column = 0, #text - 1 do
    for _, token in ipairs(vim.lsp.semantic_tokens.get_at_pos(0, line - 1, column) or {}) do
      if token.start_col == column then
        table.insert(found, text:sub(column + 1, token.end_col) .. " " .. token.type)
      end
    end
  end
  return found
end

local function expect_tokens(line, expected)
  expect.soon(function()
    return tokens(line)
  end, expected)
end

tests["each word has its type, after an edit too"] = function()
  editor.open("main.vm", { ".const SIZE 8", ".proc :area 𝒳", "    .var len", "    len len 𝒳 # 😀", ".end" })
  expect_tokens(2, { ".proc macro", ":area function", "𝒳 parameter" })
  expect_tokens(4, { "len keyword", "len variable", "𝒳 parameter", "# 😀 comment" })
  editor.set_line(4, '    invoke len :area "😀" (SIZE + 1)')
  expect_tokens(
    4,
    { "invoke keyword", "len variable", ":area function", '"😀" string', "SIZE variable", "+ operator", "1 number" }
  )
end

return tests
