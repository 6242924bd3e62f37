-- A function value of a running schedule: asking it, and how old its last good value is.
local argument = require "sign.schedule.argument"
local is_interrupt = require("sign.runtime").is_interrupt

---Its times are on the runner's elapsed time.
---@class sign.Feed
---@field private trouble sign.Trouble
---@field private ask_at number
---@field private good_at? number
---@field private value? sign.Value the last good one
---@field private failing? boolean
local Feed = {}
Feed.__index = Feed

---@param trouble sign.Trouble
---@return sign.Feed
function Feed.new(trouble)
  return setmetatable({ trouble = trouble, ask_at = 0 }, Feed)
end

local function fetch(source, try_value)
  local value, message, code = source()
  if value == nil then
    return nil, message ~= nil and message or "the function gave no value", code
  end
  local showable
  showable, message, code = try_value(argument.value(value))
  return showable and value, message, code
end

---Asks the function if that is due. Ctrl-C is the one error that passes through.
---@param source function
---@param watch sign.Stopwatch
---@param options sign.RunnerOptions
---@param try_value fun(value: sign.Value): true?, string?, sign.Code?
function Feed:update(source, watch, options, try_value)
  if watch.elapsed < self.ask_at and not watch.jumped then
    return
  end
  local finished, value, message, code = pcall(fetch, source, try_value)
  if not finished and is_interrupt(value) then
    error(value, 0)
  end
  local took = watch:spent()
  self.ask_at = watch.elapsed + options.poll + (took < options.poll and 0 or took)
  self.failing = not (finished and value)
  if self.failing then
    self.trouble:report(
      tostring(finished and message or value),
      type(code) == "string" and code or "invalid"
    )
  else
    self.trouble:clear()
    self.value, self.good_at = value, watch.elapsed
  end
end

---@param elapsed number
---@param stale number
---@return sign.Value? value none if it has none, or only a stale one
---@return number due when it next needs attention
function Feed:current(elapsed, stale)
  local stale_at = self.failing and (self.good_at or 0) + stale or math.huge
  if elapsed >= stale_at then
    return nil, self.ask_at
  end
  return self.value, math.min(self.ask_at, stale_at)
end

return Feed
