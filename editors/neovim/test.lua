-- Tests the `vmasm` on PATH through Neovim and vmasm.lua, in each position encoding:
--
--     nvim --clean --headless -l editors/neovim/test.lua [PART-OF-A-NAME]

local here = vim.fs.dirname(vim.fs.abspath(arg[0]))
package.path = here .. "/?.lua;" .. package.path
-- Keeps the log of the protocol out of the user's own.
vim.env.XDG_STATE_HOME = vim.fn.tempname()
vim.o.swapfile = false
-- Neovim's remarks, such as "written", would run into the results.
vim.opt.shortmess:append("FW")
vim.notify = function() end

dofile(here .. "/vmasm.lua")
local workspace = require("support.workspace")

local passed, failed = 0, 0
for _, file in ipairs(vim.fn.glob(here .. "/tests/*.lua", true, true)) do
  for title, test in vim.spairs(dofile(file)) do
    for _, encoding in ipairs({ "utf-8", "utf-16" }) do
      local name = ("%s: %s (%s)"):format(vim.fn.fnamemodify(file, ":t:r"), title, encoding)
      if name:find(arg[1] or "", 1, true) then
        local failure = workspace.run(test, encoding)
        if failure then
          failed = failed + 1
          io.write("FAILED ", name, "\n", failure, "\n\n")
        else
          passed = passed + 1
        end
      end
    end
  end
end

io.write(("Neovim %s: %d passed, %d failed\n"):format(vim.version(), passed, failed))
vim.cmd.cquit({ count = (failed == 0 and passed > 0) and 0 or 1, bang = true })
