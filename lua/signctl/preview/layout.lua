-- What a layout file means: markup, or a Lua script.
local core = require "sign.core"
local describe_position = require("sign.message.markup").position
local files = require "signctl.files"
local run_script = require "signctl.preview.script"
local sign = require "sign"
local target = require "signctl.preview.target"

---@class signctl.Layout
---@field value? sign.Content|sign.Schedule
---@field bytes? string in place of a value: what a script sent
---@field driven? signctl.Driven
---@field target signctl.Target
---@field note? string

local layout = {}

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

-- An encoder knows nothing of the file, so search for the first tag or character that it refuses.
local function find_fault(device, markup)
  local starts, at = {}, 1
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

local function read_markup(device, text)
  local markup = text .. "\n" -- so that errors give the line
  local message, problem = sign.markup(markup)
  if not message then
    return nil, problem
  end
  local bytes, refusal = device:encode("show", message)
  return bytes and message, refusal and find_fault(device, markup) .. ": " .. refusal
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
  if not is_script and next(core.families[args.type].vocabulary) then
    made.value, problem = read_markup(made.target.device, text)
  elseif not is_script and text:find("%S") then
    made.value, problem = sign.read_value(text, made.target.device)
  end
  return not problem and made or nil, problem
end

---@param args table
---@param text string the file's
---@return signctl.Layout? layout
---@return string? problem
function layout.read(args, text)
  local made, problem = read(args, text)
  local is_named = not problem or problem:sub(1, #args.file + 1) == args.file .. ":"
  return made, is_named and problem or problem and args.file .. ": " .. problem
end

return layout
