-- What a layout file means: markup, a Lua script or a picture.
local core = require "sign.core"
local files = require "signctl.files"
local report = require "signctl.report"
local run_script = require "signctl.preview.script"
local sign = require "sign"
local target = require "signctl.preview.target"

---@class signctl.Layout
---@field value? sign.Content|sign.Image|sign.Schedule
---@field bytes? string in place of a value: what a script sent
---@field driven? signctl.Driven
---@field target signctl.Target
---@field note? string

local layout = {}

local function read_markup(device, text)
  local markup = text .. "\n" -- so that errors give the line
  local message, problem = sign.markup(markup)
  if not message then
    return nil, problem
  end
  local bytes, refusal = device:encode("show", message)
  return bytes and message, refusal and report.fault(device, markup) .. ": " .. refusal
end

local function read(args, text)
  local is_script, made, problem = files.is_script(args.file, text), { value = text }, nil
  if is_script then
    made, problem = run_script(args, text)
  end
  if made then
    made.target, problem = target.new(args, made.driven)
  end
  if problem then
    return nil, problem
  elseif type(made.value) == "string" and not made.value:find("%S") then
    made.note = files.describe_empty(is_script and "its text" or args.file)
  end
  if not is_script and next(core.families[args.type].vocabulary()) then
    made.value, problem = read_markup(made.target.device, text)
  elseif not is_script and text:find("%S") then
    made.value, problem = sign.read_value(text, made.target.device)
  end
  return not problem and made or nil, problem
end

local function read_image(args)
  local chosen, problem = target.new(args)
  if not chosen then
    return nil, problem
  end
  local image, refusal = files.read_image(args.file)
  return image and { value = image, target = chosen }, refusal
end

---@param args table
---@param text string the file's
---@return signctl.Layout? layout
---@return string? problem
function layout.read(args, text)
  if files.is_image(args.file) then
    return read_image(args)
  end
  local made, problem = read(args, text)
  local is_named = not problem or problem:sub(1, #args.file + 1) == args.file .. ":"
  return made, is_named and problem or problem and args.file .. ": " .. problem
end

return layout
