-- A simulator as a port. It answers at once or never, so nothing waits.

---@class sign.SimulatedConnection: sign.Connection
---@field private simulator sign.Simulator
---@field private answer string
---@field private after_write? fun(): true?, string?, sign.Code?
local Simulated = {}
Simulated.__index = Simulated

function Simulated:write(bytes)
  self.answer = self.answer .. self.simulator:feed(bytes)
  if self.after_write then
    return self.after_write()
  end
  return true
end

function Simulated:read()
  local answer = self.answer
  self.answer = ""
  return answer
end

function Simulated.close() end

local simulated = {}

---@param simulator sign.Simulator
---@param after_write? fun(): true?, string?, sign.Code? gives the write's result
---@return sign.Endpoint
function simulated.endpoint(simulator, after_write)
  return {
    name = "a simulator",
    medium = "virtual",
    key = function()
      return simulator
    end,
    open = function()
      return setmetatable(
        { simulator = simulator, answer = "", after_write = after_write },
        Simulated
      )
    end,
  }
end

return simulated
