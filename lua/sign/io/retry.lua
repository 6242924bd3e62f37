-- Signs that do not answer, or refuse: their further attempts, and how much of the line they get.
local runtime = require "sign.runtime"

local FAILING_SHARE = 0.1 -- of a line's time, for all its failing signs together

---The link's own steps, from which a retry is made.
---@class sign.LinkSteps
---@field enter fun(link: sign.Link, turn: sign.Turn, deadline: number): boolean
---@field leave fun(link: sign.Link, turn: sign.Turn)
---@field attempt fun(link: sign.Link, turn: sign.Turn, deadline: number, attempts: integer): any, string?, sign.Code?
---@field queue_of fun(link: sign.Link): sign.Queue

local retry = {}

-- Lets those who wait go first. Returns whether the turn holds the link again.
local function give_way(steps, link, turn)
  turn.gave_way_at = runtime.now()
  turn.is_giving_way = true
  steps.leave(link, turn)
  turn.is_giving_way = false
  return steps.enter(link, turn, runtime.now() + turn.device.settings.wait)
end

-- Attempts follow each other at once only while nobody else wants the line. Otherwise this waits
-- behind the others, or gives up if the sign was failing before this command.
local function await_retry(steps, link, turn, was_failing)
  if turn.is_last_attempt then
    return false
  elseif not steps.queue_of(link).is_wanted(link, turn) then
    return true
  elseif was_failing then
    return false
  end
  return give_way(steps, link, turn)
end

local function set_failing(steps, link, sign, is_failing)
  link.failing = link.failing or {}
  link.failing[sign] = is_failing or nil
  steps.queue_of(link).set_failing(link, sign, is_failing)
  if not is_failing then
    link.last_working = sign
  end
end

---Goes on from the outcome of a command's first attempt, and returns that of its last.
---@param steps sign.LinkSteps
---@param link sign.Link
---@param turn sign.Turn
---@param deadline number
---@param was_failing? boolean before this command
---@param data? string
---@param message? string
---@param code? sign.Code
---@return string? data
---@return string? message
---@return sign.Code? code
function retry.continue_attempts(steps, link, turn, deadline, was_failing, data, message, code)
  while link.holder == turn do
    local by_sign, has_attempts_left, attempts = link.machine:failed_by_sign(turn.device.rules)
    if by_sign or data then
      set_failing(steps, link, turn.sign, by_sign)
    end
    if not by_sign or not has_attempts_left then
      break
    end
    local may_retry = await_retry(steps, link, turn, was_failing)
    if not may_retry or turn.is_cancelled then
      break
    end
    data, message, code = steps.attempt(link, turn, deadline, attempts)
  end
  return data, message, code
end

---How long a failing sign should be left alone, so that all those together take only a small share
---of a line that others still use.
---@param device sign.Device
---@return number seconds
function retry.least_back_off(device)
  local link = device.link
  if not link then
    return 0
  end
  local failing = link.failing or {}
  local has_working_sign = link.last_working and not failing[link.last_working]
  if not failing[device.sign_name] or not has_working_sign then
    return 0
  end
  local count = 0
  for _ in pairs(failing) do
    count = count + 1
  end
  return count * device.settings.timeout / FAILING_SHARE
end

return retry
