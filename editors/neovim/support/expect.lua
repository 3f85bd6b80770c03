-- Assertions, and waiting for one to hold.

local expect = {}

expect.PATIENCE_MS = 10000

function expect.equal(actual, expected)
  if not vim.deep_equal(actual, expected) then
    error(("expected %s\n but got %s"):format(vim.inspect(expected), vim.inspect(actual)), 0)
  end
end

function expect.contains(text, part)
  if not text:find(part, 1, true) then
    error(("expected %s\n      in %s"):format(vim.inspect(part), vim.inspect(text)), 0)
  end
end

--- Waits until `observe` gives `expected`.
function expect.soon(observe, expected)
  vim.wait(expect.PATIENCE_MS, function()
    return vim.deep_equal(observe(), expected)
  end, 2)
  expect.equal(observe(), expected)
end

return expect
