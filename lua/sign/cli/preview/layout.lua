-- What a layout file means: markup, or Lua that returns what to show.
local core = require "sign.core"
local describe_position = require "sign.markup.position"
local exit = require "sign.cli.exit"
local is_interrupt = require "sign.is_interrupt"
local sign = require "sign"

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
      or markup:match("^<[^>]*>()", at)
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

-- A layout ends in a tail call, which leaves no line on the stack for an error to name.
local function call_tracking_lines(chunk)
  local source, line = debug.getinfo(chunk, "S").source, 1
  debug.sethook(function(_, current)
    line = debug.getinfo(2, "S").source == source and current or line
  end, "l")
  local finished, value, message = pcall(chunk, sign)
  debug.sethook()
  return line, finished, value, message
end

local function run_lua(path, text)
  local source = "local sign = ... " .. text:gsub("^#[^\n]*", "")
  local chunk, problem = (rawget(_G, "loadstring") or load)(source, "@" .. path)
  if not chunk then
    return nil, problem
  end
  local line, finished, value, message = call_tracking_lines(chunk)
  if finished then
    return value, value == nil and tostring(message or "it returns nothing to show") or nil
  elseif is_interrupt(value) then
    error(value, 0)
  end
  return nil, ("%s:%d: %s"):format(path, line, exit.reason(value))
end

---@param device sign.Device
---@param family string
---@param path string
---@param text string the file's
---@return any value
---@return string? problem
function layout.read(device, family, path, text)
  local value, problem = text, nil
  if path:lower():find("%.lua$") then
    value, problem = run_lua(path, text)
  elseif next(core.families[family].vocabulary) then
    value, problem = read_markup(device, text)
  end
  return value,
    problem and (problem:find(path, 1, true) == 1 and problem or path .. ": " .. problem)
end

return layout
