-- All that the page's editor says about what has been typed. Nothing is sent.
local copies = require "signctl.http.copies"
local report = require "signctl.report"
local request = require "signctl.site.request"

---@class signctl.http.Draft
---@field svg string
---@field cost string the size and the time on the wire, and a line for each frame that is too wide
---@field lua string
---@field signctl string

---@param target signctl.Entry
---@param text string markup, if the sign takes that
---@param file_name? string of the file of signs
---@return signctl.http.Draft? draft
---@return string? message with the line and column, for markup
---@return sign.Code? code
return function(target, text, file_name)
  local asked = target.takes_markup and { markup = text } or { text = text }
  local value, message, code = request.value(asked, target)
  if not value then
    return nil, message, code
  end
  local device = target:new_device { port = "the preview" } -- serial, and never opened
  local bytes
  bytes, message, code = device:encode("show", value)
  if not bytes then
    local place = target.takes_markup and report.fault(device, text) .. ": " or ""
    return nil, place .. message:sub(#device.label + 3), code
  end
  local virtual = target:new_simulator()
  virtual:feed(bytes)
  return {
    svg = virtual:render("svg"),
    cost = report.cost(device, bytes, virtual),
    lua = copies.lua(value),
    signctl = copies.signctl(
      file_name or "signs.lua",
      target.name,
      target.takes_markup and text or tostring(value),
      target.takes_markup
    ),
  }
end
