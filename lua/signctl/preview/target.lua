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
---@param driven? signctl.Driven
---@return signctl.Target? target
---@return string? problem
function target.new(args, driven)
  local name = driven and driven.family or args.type
  if not name then
    return nil, "name the sign's family with -t"
  end
  local options = options_for(args, name, driven and driven.options)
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

---The first of a script's signs that the flags fit. A lone sign takes any address.
---@param args table
---@param signs signctl.Driven[] at least one
---@return signctl.Driven? chosen
---@return string? note which signs there are, if that needs saying
function target.choose(args, signs)
  local names, seen, chosen = {}, {}, nil
  for _, driven in ipairs(signs) do
    local name = name_of(driven.family, driven.options)
    names[#names + 1], seen[name] = not seen[name] and name or nil, true
    if not chosen and driven.family == (args.type or driven.family) then
      local asked = #signs > 1 and target.new(args, driven).options or driven.options
      chosen = name_of(driven.family, asked) == name and driven or nil
    end
  end
  local listing = "it drives " .. table.concat(names, ", ")
  if not chosen then
    return nil, listing .. ", and no sign that the flags describe"
  end
  return chosen, #names > 1 and listing .. "; this is " .. name_of(chosen.family, chosen.options)
end

return target
