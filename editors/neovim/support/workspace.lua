-- Gives a test a folder and a server of its own, and holds the server to a clean exit.

local expect = require("support.expect")

local workspace = {}

local shipped = vim.deepcopy(vim.lsp.config.vmasm)

--- Writes files, given as lists of lines by their paths.
function workspace.write(files)
  for path, lines in pairs(files) do
    vim.fn.mkdir(vim.fs.dirname(path), "p")
    vim.fn.writefile(lines, path)
  end
end

--- Adds to the command line of a server that has yet to start.
function workspace.add_options(options)
  vim.lsp.config("vmasm", { cmd = vim.list_extend(vim.deepcopy(shipped.cmd), options) })
end

--- Calls `step`, and gives its error, if any, with the line of the test that led there.
local function failure_of(step)
  local _, failure = xpcall(step, function(message)
    return vim.trim((debug.traceback():match("tests/[%w_]+%.lua:%d+:") or "") .. " " .. tostring(message))
  end)
  return failure
end

--- Runs `test`, and gives its failure, if any. Neovim's own first offer is UTF-8, so only UTF-16 is forced.
function workspace.run(test, encoding)
  local folder = vim.fn.tempname()
  vim.fn.mkdir(folder .. "/.git", "p")
  vim.fn.chdir(folder)

  local agreed, exits = {}, {}
  vim.lsp.config.vmasm = vim.tbl_extend("force", shipped, {
    capabilities = encoding == "utf-16" and { general = { positionEncodings = { encoding } } } or nil,
    on_init = function(client)
      table.insert(agreed, client.offset_encoding)
    end,
    on_exit = function(status, signal)
      table.insert(exits, { status = status, signal = signal })
    end,
  })

  local failure = failure_of(test)
  local failure_at_exit = failure_of(function()
    for _, client in ipairs(vim.lsp.get_clients()) do
      client:stop()
    end
    expect.soon(function()
      return { exits = exits, clients = #vim.lsp.get_clients() }
    end, { exits = { { status = 0, signal = 0 } }, clients = 0 })
    expect.equal(agreed, { encoding })
  end)
  vim.cmd("silent %bwipeout!")
  return failure or failure_at_exit
end

return workspace
