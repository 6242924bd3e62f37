-- The sign that a preview is for: what the flags say, over what a script says.
local flags = require "signctl.cli.flags"
local sign = require "sign"

---@class signctl.Target
---@field family string
---@field options table for a simulator
---@field device sign.Device it only encodes

local target = {}

local function options_for(args, name, from_script)
  local options = flags.options(setmetatable({ type = name }, { __index = args }))
  for option, value in pairs(from_script or {}) do
    if options[option] == nil then
      options[option] = value
    end
  end
  return options
end

---@param args table
---@param recording? signctl.Recording
---@return signctl.Target? target
---@return string? problem
function target.new(args, recording)
  local name = recording and recording.family or args.type
  if not name then
    return nil, "name the sign's family with -t"
  end
  local options = options_for(args, name, recording and recording.options)
  for key, option in pairs(flags.families[name].options) do
    if option.required and options[key] == nil then
      options[key] = option.example
    end
  end
  options.port = "the preview" -- a serial port that is never opened, for the wire's speed
  return { family = name, options = options, device = sign[name](options) }
end

local function name_of(name, options)
  local label = flags.families[name].label(options)
  return label and name .. " " .. label or name
end

local function list_names(recordings)
  local names = {}
  local is_listed = {}
  for _, recording in ipairs(recordings) do
    local name = name_of(recording.family, recording.options)
    if not is_listed[name] then
      is_listed[name] = true
      table.insert(names, name)
    end
  end
  return names
end

local function fits_flags(args, recording, is_alone)
  local family = recording.family
  if args.type and args.type ~= family then
    return false
  elseif is_alone then
    return true
  end
  local options = options_for(args, family, recording.options)
  return name_of(family, options) == name_of(family, recording.options)
end

---The first of a script's signs that the flags fit. A lone sign takes any address.
---@param args table
---@param recordings signctl.Recording[] at least one
---@return signctl.Recording? chosen
---@return string? note which signs there are, if that needs saying
function target.choose(args, recordings)
  local names = list_names(recordings)
  local listing = "it drives " .. table.concat(names, ", ")
  for _, recording in ipairs(recordings) do
    if fits_flags(args, recording, #recordings == 1) then
      if #names == 1 then
        return recording
      end
      return recording, listing .. "; this is " .. name_of(recording.family, recording.options)
    end
  end
  return nil, listing .. ", and no sign that the flags describe"
end

return target
