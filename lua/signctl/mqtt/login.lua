-- Logs in to the broker, or finds out why that fails.
local ports = require "sign.io.ports"
local runtime = require "sign.runtime"

local CONNECT_TIME = 10
local TICK = 0.01 -- while it connects, libmosquitto cannot say what it awaits

-- MQTT 3.1.1 has no answer for these refusals. Each is known by the change that gets us in.
local TRIALS = {
  {
    cause = "closed",
    change = { retains_will = false },
    message = "it forbids retained messages, which the service needs: see its retain_available",
  },
  {
    cause = "closed",
    change = { will_topic = false },
    message = "it refuses our will, or its limit on the packet size is too low for our login",
  },
  {
    cause = "identifier",
    change = { keep_alive = 5 },
    message = "it limits the keep-alive: give a shorter --keep-alive, or raise its max_keepalive",
  },
}

local function attempt(settings, address, login, wait)
  local client, deadline = settings.client, runtime.now() + CONNECT_TIME
  local _, problem, cause = client:connect(address, settings.port, login)
  while not problem do
    local event, message, its_cause = client:read()
    if event == "connected" then
      return true
    elseif event == nil then
      problem, cause = message, its_cause
    elseif runtime.now() > deadline then
      problem, cause = ("cannot connect: no answer in %d s"):format(CONNECT_TIME), "unreachable"
    elseif not client:maintain() and not wait(TICK, client:fd()) then
      problem, cause = "the service is stopping", "stopped"
    end
  end
  client:close()
  return nil, problem, cause
end

local function log_in_at(settings, address, wait)
  local connected, problem, cause = attempt(settings, address, settings.login, wait)
  for _, trial in ipairs(TRIALS) do
    if trial.cause == cause then
      local changed = setmetatable(trial.change, { __index = settings.login })
      local is_accepted, message, its_cause = attempt(settings, address, changed, wait)
      if is_accepted then
        settings.client:close(true)
        -- The broker may only just have come up.
        connected, problem, its_cause = attempt(settings, address, settings.login, wait)
        return connected, its_cause == cause and trial.message or problem, its_cause
      elseif its_cause ~= cause then
        problem, cause = message, its_cause
      end
    end
  end
  return connected, problem, cause
end

---@param settings signctl.BrokerSettings
---@param wait fun(seconds: number, fd?: integer): boolean whether to go on
---@return true? connected
---@return string? message
return function(settings, wait)
  local addresses, problem = ports.look_up(settings.host, runtime.now() + CONNECT_TIME)
  for _, address in ipairs(wait(0) and addresses or {}) do
    local connected, message, cause = log_in_at(settings, address, wait)
    if connected or cause == "stopped" then
      return connected, message
    end
    -- An address where the broker did answer says more than one where nothing listens.
    if not problem or cause ~= "unreachable" then
      problem = message
    end
  end
  return nil, problem
end
