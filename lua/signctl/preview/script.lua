-- What a Lua layout shows: what it returns, or else what it puts on a sign.
local core = require "sign.core"
local evaluate = require "sign.schedule.evaluate"
local exit = require "signctl.exit"
local guard = require "signctl.preview.guard"
local stand_in = require "signctl.preview.stand_in"
local target = require "signctl.preview.target"

local function is_content(value)
  return type(value) == "string"
    or type(value) == "number"
    or getmetatable(value) == core.Message
    or getmetatable(value) == core.Image
    or evaluate.is_schedule(value)
end

local function in_use(signs)
  local used = {}
  for _, driven in ipairs(signs) do
    used[#used + 1] = (driven.schedule or driven.packets[1] or driven.refusal) and driven or nil
  end
  return used
end

local function of_signs(args, signs)
  local driven, note = target.choose(args, signs)
  if not driven then
    return nil, note
  elseif driven.refusal and not driven.schedule then
    return nil, driven.refusal
  end
  local bytes = not driven.schedule and table.concat(driven.packets) or nil
  return { value = driven.schedule, bytes = bytes, driven = driven, note = note or nil }
end

local function of_ending(args, ending, signs)
  local results, used = ending.results or {}, in_use(signs)
  local value, message = results[1], results[2]
  if value == nil and message then
    return nil, tostring(message)
  elseif used[1] and not is_content(value) then
    return of_signs(args, used)
  elseif value ~= nil then
    return { value = value, driven = signs[1] and target.choose(args, signs) }
  elseif ending.is_late then
    return nil, ("it has shown nothing after %d s"):format(guard.TIME_LIMIT)
  end
  return nil, "it returns nothing to show, and puts nothing on a sign"
end

---@param args table
---@param text string the file's
---@return signctl.Layout? layout without its target
---@return string? problem
return function(args, text)
  local source = "local sign = ... " .. text:gsub("^#[^\n]*", "")
  local chunk, problem = (rawget(_G, "loadstring") or load)(source, "@" .. args.file)
  if not chunk then
    return nil, problem
  end
  args.argument[0] = args.file
  rawset(_G, "arg", args.argument) -- our flags are not the script's
  local ending, signs = stand_in.run(chunk)
  if ending.problem then -- a tail call leaves no line on the stack for the error to name
    return nil, ("%s:%d: %s"):format(args.file, ending.line or 1, exit.reason(ending.problem[1]))
  end
  return of_ending(args, ending, signs)
end
