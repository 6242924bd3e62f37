-- All that the page's editor says about what has been typed. Nothing is sent.
local copies = require "signctl.http.copies"
local picture = require "sign.preview.picture"
local report = require "signctl.report"
local request = require "signctl.site.request"

---@class signctl.http.Draft
---@field svg string
---@field cost string the size and the time on the wire, and a line for each frame that is too wide
---@field frames integer how many the sign shows in turn
---@field too_wide? integer[] those that scroll only because they do not fit
---@field lua string
---@field signctl string

local function too_wide(scene)
  local numbers = {}
  for number, frame in ipairs(scene.frames or {}) do
    if frame.sprite.width > scene.width and frame.effect ~= "scroll" then
      table.insert(numbers, number)
    end
  end
  return numbers[1] and numbers
end

---@param target signctl.Entry
---@param text string markup, if the sign takes that
---@param way string[] the flag that leads signctl to the sign, and its value
---@return signctl.http.Draft? draft
---@return string? message with the line and column, for markup
---@return sign.Code? code
return function(target, text, way)
  local asked = target.takes_markup and { markup = text } or { text = text }
  local value, message, code = request.value(asked, target)
  if not value then
    return nil, message, code
  end
  ---@cast value sign.Content
  local device = target:new_device { port = "the preview" } -- serial, and never opened
  local bytes
  bytes, message, code = device:encode("show", value)
  if not bytes then
    ---@cast message string
    local place = target.takes_markup and report.fault(device, text) .. ": " or ""
    return nil, place .. message:sub(#device.label + 3), code
  end
  local virtual = target:new_simulator()
  virtual:feed(bytes)
  local scene = picture.scene(virtual)
  return {
    svg = virtual:render("svg"),
    cost = report.cost(device, bytes, virtual),
    frames = scene.frames and #scene.frames or 1,
    too_wide = too_wide(scene),
    lua = copies.lua(value),
    signctl = copies.signctl(
      way,
      target.name,
      target.takes_markup and text or tostring(value),
      target.takes_markup
    ),
  }
end
