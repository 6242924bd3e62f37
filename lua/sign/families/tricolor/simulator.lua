local Clock = require "sign.preview.clock"
local parse_frames = require "sign.families.tricolor.frames"
local simulator = require "sign.preview.simulator"

---A message or parameters. Among its items an "effect" opens a block, and an "align" ends it.
---@class sign.TricolorPacket: sign.DecodedPacket
---@field addr integer
---@field message? integer
---@field items? sign.DecodedItem[]
---@field parameters? sign.TricolorParameter[]

---By its type, it has `hour`, `min` and `sec`; `year`, `month` and `day`; `hz`; `speed`; or `slot`
---and the fields of `set_event`.
---@class sign.TricolorParameter
---@field type "time"|"date"|"flash_rate"|"speed"|"event"

---@class sign.TricolorState: sign.SimulatorState
---@field private addr integer
---@field clock sign.SimulatorClock
---@field frames sign.TricolorFrame[]
---@field width integer
---@field speed integer
---@field flash_rate integer
local State = { scene = require "sign.families.tricolor.scene" }
State.__index = State

---@param options table
---@return sign.TricolorState
function State.new(options)
  local state = {
    addr = options.addr,
    width = options.width,
    clock = Clock.new(),
    frames = {},
    speed = 1,
    flash_rate = 1,
  }
  return setmetatable(state, State)
end

function State:receive(packet)
  if packet.addr ~= self.addr then
    return
  end
  if packet.message == 1 then
    self.frames = parse_frames(packet.items)
  end
  for _, parameter in ipairs(packet.parameters or {}) do
    if parameter.type == "time" or parameter.type == "date" then
      self.clock:set(parameter)
    end
    self.speed = parameter.speed or self.speed
    self.flash_rate = parameter.hz or self.flash_rate
  end
end

---@param cell sign.TricolorCell
---@return string
function State:cell_text(cell)
  if cell.char then
    return cell.char
  end
  local text
  if cell.field == "time" then
    text = self.clock:time_text()
  else
    local now = self.clock:read()
    text = ("%s %02d %02d"):format(Clock.month_name(now), now.day, now.year % 100)
  end
  if cell.index then
    return text:sub(cell.index, cell.index)
  end
  return text
end

function State:text()
  local lines = {}
  for _, frame in ipairs(self.frames) do
    for _, run in ipairs(frame.runs) do
      for _, cells in ipairs(run) do
        lines[#lines + 1] = cells
      end
    end
  end
  local text = simulator.join_lines(lines, function(cell)
    return self:cell_text(cell)
  end)
  return text:match("^.*[^\n]") or ""
end

return State
