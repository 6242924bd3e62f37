-- Standard input as lines, read without holding up the caller.
local core = require "sign.core"
local encoding = require "signctl.encoding"
local exit = require "signctl.exit"
local runtime = require "sign.runtime"

local CATCH_UP_TIME = 0.25 -- some input never pauses

---@class signctl.Input
---@field ended boolean
---@field private count integer
---@field private decode signctl.LineDecoder
local Input = { LINE_LIMIT = 65536, FD = 0 }
Input.__index = Input

---@return signctl.Input
function Input.new()
  local decode = encoding.line_decoder(Input.LINE_LIMIT)
  return setmetatable({ ended = false, count = 0, decode = decode }, Input)
end

---Takes all the lines that have come, with no wait.
---@param on_line fun(line: signctl.Line, number: integer)
function Input:read(on_line)
  local deadline = runtime.now() + CATCH_UP_TIME
  while not self.ended and runtime.now() < deadline and runtime.wait(0, Input.FD, "read") do
    local bytes, problem = core.read_input()
    exit.unless(not problem, "cannot read standard input: " .. (problem or ""), "io")
    self.ended = not bytes
    for _, line in ipairs(self.decode(bytes or "", self.ended)) do
      self.count = self.count + 1
      on_line(line, self.count)
    end
  end
end

return Input
