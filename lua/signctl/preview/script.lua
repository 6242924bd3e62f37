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

local function only_used(recordings)
  local used = {}
  for _, recording in ipairs(recordings) do
    if recording.schedule or recording.packets[1] or recording.refusal then
      table.insert(used, recording)
    end
  end
  return used
end

local function from_recordings(args, recordings)
  local recording, note = target.choose(args, recordings)
  if not recording then
    return nil, note
  elseif recording.schedule then
    return { value = recording.schedule, recording = recording, note = note }
  elseif recording.refusal then
    return nil, recording.refusal
  end
  return { bytes = table.concat(recording.packets), recording = recording, note = note }
end

local function from_outcome(args, outcome, recordings)
  local results = outcome.results or {}
  local value, message = results[1], results[2]
  local used = only_used(recordings)
  if value == nil and message then
    return nil, tostring(message)
  elseif used[1] and not is_content(value) then
    return from_recordings(args, used)
  elseif value ~= nil then
    return { value = value, recording = recordings[1] and target.choose(args, recordings) }
  elseif outcome.timed_out then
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
  local outcome, recordings = stand_in.run(chunk)
  if outcome.has_failed then -- a tail call leaves no line on the stack for the error to name
    return nil, ("%s:%d: %s"):format(args.file, outcome.line or 1, exit.reason(outcome.error))
  end
  return from_outcome(args, outcome, recordings)
end
