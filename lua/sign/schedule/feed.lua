-- A function value of a running schedule: asking it, and what to do when it fails.
local calendar = require "sign.schedule.calendar"
local check = require "sign.check"
local core = require "sign.core"
local evaluate = require "sign.schedule.evaluate"

---@class sign.Feed
---@field source function
---@field private ask_at number on the runner's elapsed time
---@field private good_at number when it last gave a good value, or was first asked
---@field plan? sign.Plan for that value
---@field ends number the wall time at which a schedule that it gave may change
---@field private failing? boolean
local Feed = {}
Feed.__index = Feed

---@param source function
---@param elapsed number
---@return sign.Feed
function Feed.new(source, elapsed)
  return setmetatable(
    { source = source, ask_at = elapsed, good_at = elapsed, ends = math.huge },
    Feed
  )
end

-- Follows functions that give functions, and schedules that hold them.
local function fetch(span, wall)
  for _ = 1, evaluate.DEPTH_LIMIT do
    local value, message, code = span.value()
    if value == nil then
      return nil, message ~= nil and tostring(message) or "the function gave no value", code
    end
    check.schedule_value(value)
    span = evaluate.descend({ value = value, since = span.since, ends = span.ends }, wall)
    if type(span.value) ~= "function" then
      return span
    end
  end
  return core.raise("functions and schedules lead to one another without end")
end

local function fetch_plan(span, now, plan_for)
  local fetched, message, code = fetch(span, calendar.wall(math.floor(now)))
  if not fetched then
    return nil, message, code
  end
  local plan
  plan, message, code = plan_for(fetched)
  return plan, plan and fetched.ends or message, code
end

---Asks the function if that is due. Ctrl-C is the one error that passes through.
---@param span sign.Span whose value is the function
---@param watch sign.Stopwatch
---@param poll number
---@param plan_for fun(span: sign.Span): sign.Plan?, string?, sign.Code?
---@return string? problem
---@return sign.Code? code
function Feed:update(span, watch, poll, plan_for)
  local wall = calendar.wall(math.floor(watch.now))
  if watch.elapsed < self.ask_at and not watch.jumped and wall < self.ends then
    return nil
  end
  local finished, plan, detail, code = pcall(fetch_plan, span, watch.now, plan_for)
  if not finished and check.is_interrupt(plan) then
    error(plan, 0)
  end
  self.ask_at, self.failing = watch.elapsed + poll, not (finished and plan)
  if self.failing then
    self.ends = math.huge
    return tostring(finished and detail or plan), type(code) == "string" and code or "invalid"
  end
  self.plan, self.good_at, self.ends = plan, watch.elapsed, detail
end

---@param elapsed number
---@param stale number
---@return boolean is_stale
---@return number due when, in elapsed time, it next needs attention
function Feed:condition(elapsed, stale)
  local stale_at = self.failing and self.good_at + stale or math.huge
  return elapsed >= stale_at, math.min(self.ask_at, elapsed < stale_at and stale_at or math.huge)
end

return Feed
