-- What a layout file means: markup, a Lua script or a picture.
local core = require "sign.core"
local files = require "signctl.files"
local read_markup_for = require("sign.message.markup").read_for
local report = require "signctl.report"
local run_script = require "signctl.preview.script"
local sign = require "sign"
local target = require "signctl.preview.target"

---@class signctl.Layout
---@field value? sign.Content|sign.Image|sign.Schedule
---@field bytes? string in place of a value: what a script sent
---@field recording? signctl.Recording
---@field target signctl.Target
---@field note? string

local function read_markup(device, text)
  local markup = text .. "\n" -- so that errors give the line
  local message, problem = read_markup_for(device, markup)
  if not message then
    return nil, problem
  end
  local bytes, refusal = device:encode("show", message)
  if not bytes then
    return nil, report.fault(device, markup) .. ": " .. refusal
  end
  return message
end

local function is_blank(value)
  return type(value) == "string" and not value:find("%S")
end

local function read_script(args, text)
  local result, problem = run_script(args, text)
  if not result then
    return nil, problem
  end
  local chosen, no_target = target.new(args, result.recording)
  if not chosen then
    return nil, no_target
  end
  result.target = chosen
  if is_blank(result.value) then
    result.note = files.describe_empty("its text")
  end
  return result
end

local function parse_text(device, text)
  if next(core.families[device.family.name].vocabulary()) then
    return read_markup(device, text)
  elseif is_blank(text) then
    return text
  end
  return sign.read_value(text, device)
end

local function read_text(args, text)
  local chosen, no_target = target.new(args)
  if not chosen then
    return nil, no_target
  end
  local value, problem = parse_text(chosen.device, text)
  if not value then
    return nil, problem
  end
  local note = is_blank(text) and files.describe_empty(args.file) or nil
  return { value = value, target = chosen, note = note }
end

-- A device refuses an image until it has made room, so one makes it on a virtual sign.
local function encode_with_room(chosen, image)
  local options = {}
  for name, value in pairs(chosen.options) do
    options[name] = value
  end
  options.port = sign.simulator(chosen.family, chosen.options)
  local device = sign[chosen.family](options)
  local room = device.family.image_files(options)
  assert(device:configure(room))
  local bytes = assert(device:encode("configure", room)) .. assert(device:encode("show", image))
  device:close()
  return bytes
end

local function read_image(args)
  local chosen, no_target = target.new(args)
  if not chosen then
    return nil, no_target
  end
  local family = chosen.device.family
  local image, problem = files.read_image(args.file, family, args)
  if not image then
    return nil, problem
  elseif family.image_files then
    local note = "making room for it erases the sign, so signctl show needs --erase"
    return { bytes = encode_with_room(chosen, image), target = chosen, note = note }
  end
  return { value = image, target = chosen }
end

---@param args table
---@param text string the file's
---@return signctl.Layout? layout
---@return string? problem
return function(args, text)
  if files.is_image(args.file) then
    return read_image(args)
  end
  local read = files.is_script(args.file, text) and read_script or read_text
  local result, problem = read(args, text)
  if problem and problem:sub(1, #args.file + 1) ~= args.file .. ":" then
    problem = args.file .. ": " .. problem
  end
  return result, problem
end
