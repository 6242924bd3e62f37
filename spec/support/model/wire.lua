-- A transport with a simulated sign at its far end. It can be cut.
local sign = require "sign"

local Wire = {}
Wire.__index = Wire

function Wire.new(name)
  return setmetatable({ name = name, packets = 0, answer = "" }, Wire)
end

-- Hangs up a new sign, which is blank.
function Wire:attach(family, digits)
  self.family, self.digits = family, digits
  self.simulator = sign.simulator(family, { digits = digits })
end

-- A sign that was seen to fail has lost its power, so what it showed must be sent again.
function Wire:write(bytes)
  self.packets = self.packets + 1
  self.has_failed = self.is_cut
  if self.is_cut then
    self:attach(self.family, self.digits)
    return nil, "the wire is cut"
  end
  self.answer = self.answer .. self.simulator:feed(bytes)
  return true
end

function Wire:read(seconds)
  local answer = self.answer
  self.answer = ""
  if answer == "" then
    sign.sleep(seconds)
  end
  return answer
end

function Wire:text()
  return self.simulator:text()
end

return Wire
