-- What a user does and sees. Neovim's own code turns columns into the protocol's positions and back.

local expect = require("support.expect")
local workspace = require("support.workspace")

local editor = {}

function editor.client()
  return vim.lsp.get_clients({ bufnr = 0, name = "vmasm" })[1]
end

--- Opens a file, after writing `lines` to it if they are given, and waits for the server.
function editor.open(path, lines)
  workspace.write({ [path] = lines })
  vim.cmd.edit({ vim.fn.fnameescape(path), mods = { silent = true } })
  expect.soon(function()
    return { attached = editor.client() ~= nil }
  end, { attached = true })
end

local function buffer_of(path)
  return path and vim.fn.bufadd(path) or 0
end

--- The lines of the buffer of `path`, or of the current one.
function editor.lines(path)
  return vim.api.nvim_buf_get_lines(buffer_of(path), 0, -1, true)
end

function editor.set_line(line, text)
  vim.api.nvim_buf_set_lines(0, line - 1, line, true, { text })
end

--- Puts the cursor on the first `text` in `line`, or without one past the end, as when typing.
function editor.point(line, text)
  local content = editor.lines()[line]
  local column = text and assert(content:find(text, 1, true), "no such text") - 1 or #content
  vim.wo.virtualedit = "onemore"
  vim.api.nvim_win_set_cursor(0, { line, column })
end

--- The server's reply about the place of the cursor, with a `result` or an `err`.
function editor.request(method, extra)
  local client = editor.client()
  local params = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, client.offset_encoding), extra or {})
  -- With 0 for the buffer, Neovim would not send its last edits first.
  local buffer = vim.api.nvim_get_current_buf()
  return assert(client:request_sync("textDocument/" .. method, params, expect.PATIENCE_MS, buffer))
end

--- The result of a request that must succeed.
function editor.ask(method, extra)
  local reply = editor.request(method, extra)
  expect.equal(reply.err, nil)
  return reply.result
end

--- A range of the protocol as "path:line text", where the text is what it covers of its first line.
function editor.place(range, uri)
  local location = { uri = uri or vim.uri_from_bufnr(0), range = range }
  local item = vim.lsp.util.locations_to_items({ location }, editor.client().offset_encoding)[1]
  local covered = item.text:sub(item.col, item.end_lnum == item.lnum and item.end_col - 1 or -1)
  return ("%s:%d %s"):format(vim.fn.fnamemodify(item.filename, ":."), item.lnum, covered)
end

--- Waits until the diagnostics of `path`, or of the current buffer, are these: "line code underlined-text".
function editor.expect_diagnostics(expected, path)
  expect.soon(function()
    local lines, shown = editor.lines(path), {}
    for _, it in ipairs(vim.diagnostic.get(buffer_of(path))) do
      local underlined = (lines[it.lnum + 1] or ""):sub(it.col + 1, it.end_col)
      table.insert(shown, ("%d %s %s"):format(it.lnum + 1, it.code, underlined))
    end
    table.sort(shown)
    return shown
  end, expected)
end

return editor
