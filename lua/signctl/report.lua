-- What to tell someone who is designing a layout: its cost, and where a sign refuses it.
local describe_position = require("sign.message.markup").position
local picture = require "sign.preview.picture"
local sign = require "sign"

local report = {}

local CLOSINGS = { "", "</flash>", "</lines>", "</flash></lines>", "</lines></flash>" }

local function is_refused(device, start_of_markup)
  for _, closing in ipairs(CLOSINGS) do
    local message = sign.markup(start_of_markup .. closing)
    if message then
      return not device:encode("show", message)
    end
  end
  return false
end

---An encoder knows nothing of the source, so search for the first tag or character that it refuses.
---@param device sign.Device
---@param markup string
---@return string position
function report.fault(device, markup)
  local starts = {}
  local at = 1
  while at <= #markup do
    starts[#starts + 1] = at
    at = markup:match("^<<()", at)
      or markup:match("^<[^<>]*>()", at)
      or markup:match("^.[\128-\191]*()", at)
  end
  local low, high = 1, #starts
  while low < high do
    local middle = math.floor((low + high) / 2)
    if is_refused(device, markup:sub(1, starts[middle + 1] - 1)) then
      high = middle
    else
      low = middle + 1
    end
  end
  return describe_position(markup, starts[low])
end

---@param device sign.Device
---@param bytes string
---@param simulator sign.Simulator that has been fed them
---@return string lines
function report.cost(device, bytes, simulator)
  local settings = device.settings
  local scene = picture.scene(simulator)
  local seconds = #bytes * settings.byte_time
  local time = seconds < 1 and ("%.0f ms"):format(seconds * 1000) or ("%.1f s"):format(seconds)
  local lines = { ("%d bytes, %s on the wire at %d baud\n"):format(#bytes, time, settings.baud) }
  for index, frame in ipairs(scene.frames or {}) do
    if frame.sprite.width > scene.width then
      local line = "frame %d is too wide to stand still: %d dots of %d\n"
      table.insert(lines, line:format(index, frame.sprite.width, scene.width))
    end
  end
  return table.concat(lines)
end

---@param device sign.Device
---@param bytes string
---@param simulator sign.Simulator that has been fed them
---@return number seconds from their sending until they have been read once; 0 if nothing moves
function report.reading_time(device, bytes, simulator)
  local seconds = picture.duration(simulator)
  return seconds > 0 and seconds + #bytes * device.settings.byte_time or 0
end

return report
