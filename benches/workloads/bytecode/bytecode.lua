local PUSH, LOAD, STORE, ADD, SUB, MUL, REM, JUMP, JZ, STOP = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9

local CODE = {
  [0] = LOAD, 0, JZ, 40,
  LOAD, 1, PUSH, 31, MUL, LOAD, 0, ADD, PUSH, 1000003, REM, STORE, 1,
  LOAD, 0, PUSH, 3, REM, JZ, 31,
  LOAD, 2, LOAD, 1, ADD, STORE, 2,
  LOAD, 0, PUSH, 1, SUB, STORE, 0, JUMP, 0,
  LOAD, 2, STOP,
}

-- Lua has no jump table. A chain of tests keeps the state in locals, which a table of functions cannot.
local function interpret(code, rounds)
  local stack, variables, pc, depth = {}, { [0] = rounds, 0, 0 }, 0, 0
  while true do
    local opcode = code[pc]
    pc = pc + 1
    if opcode == PUSH then
      depth = depth + 1
      stack[depth], pc = code[pc], pc + 1
    elseif opcode == LOAD then
      depth = depth + 1
      stack[depth], pc = variables[code[pc]], pc + 1
    elseif opcode == STORE then
      variables[code[pc]] = stack[depth]
      depth, pc = depth - 1, pc + 1
    elseif opcode == ADD then
      depth = depth - 1
      stack[depth] = stack[depth] + stack[depth + 1]
    elseif opcode == SUB then
      depth = depth - 1
      stack[depth] = stack[depth] - stack[depth + 1]
    elseif opcode == MUL then
      depth = depth - 1
      stack[depth] = stack[depth] * stack[depth + 1]
    elseif opcode == REM then
      depth = depth - 1
      stack[depth] = stack[depth] % stack[depth + 1]
    elseif opcode == JUMP then
      pc = code[pc]
    elseif opcode == JZ then
      pc = stack[depth] == 0 and code[pc] or pc + 1
      depth = depth - 1
    else
      return stack[depth]
    end
  end
end

print(interpret(CODE, tonumber(arg[1])))
