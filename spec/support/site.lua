-- A service with a broker, a state file and a clock of its own, as an MQTT client sees it.
local Broker = require "spec.support.broker"
local cjson = require "cjson"
local Clock = require "spec.support.fake_clock"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"

local PROBE = 'probe = {family = "m500", port = "simulator", schedule = "0"},'

local Site = {}
Site.__index = Site

function Site.new()
  local self = setmetatable({ broker = Broker.new():start(), clock = Clock.new() }, Site)
  self.folder = shell.folder()
  self.state_file = self.folder .. "/state"
  self.probes = 0
  return self
end

-- A test may put further flags in `flags` first.
function Site:start(signs)
  self.signs = signs or self.signs
  local flags = ("--site north --mqtt %s --state %s"):format(self.broker.url, self.state_file)
  self.service = Service.start(
    self.signs .. PROBE,
    { flags = flags .. " " .. (self.flags or ""), prefix = self.clock.prefix, folder = self.folder }
  )
  self.broker:await("sign/north/status", "online")
  self:settle()
end

function Site:stop()
  assert(self.service:stop("TERM") == 0, self.service:log())
  self.broker:await("sign/north/status", "offline")
end

-- The service is away for `seconds`, and its log begins again.
function Site:restart(seconds, signs)
  self:stop()
  self.clock:advance(seconds)
  self:start(signs)
end

function Site:reload(signs)
  self.signs = signs or self.signs
  self.service:reload(self.signs .. PROBE)
  assert(self.service:count("stay as they were") == 0, self.service:log())
  self:settle()
end

-- Waits until the service has dealt with all that came before, by a round trip to another sign.
function Site:settle()
  self.probes = self.probes + 1
  self:send("probe/set", self.probes)
  self:await("probe", { text = tostring(self.probes) })
end

function Site:advance(seconds)
  self:settle()
  self.clock:advance(seconds, self.service)
  self:settle()
end

-- The service's time, in Unix seconds.
function Site:now()
  return os.time() + self.clock.wall
end

function Site:send(topic, payload, is_retained)
  self.broker:publish_all { { "sign/north/" .. topic, payload, is_retained } }
end

function Site:request(name, object, is_retained)
  self:send(name .. "/request", cjson.encode(object), is_retained)
end

local function fits(state, expected)
  for key, value in pairs(expected) do
    local found = state[key]
    if key == "message" or key == "warning" then
      found = found and value and found:find(value, 1, true) and value or found
    end
    if (found or false) ~= value then
      return false
    end
  end
  return true
end

-- Waits for a state with these fields, and returns it. `false` also stands for a field that is left
-- out, and a part of `message` or `warning` will do.
function Site:await(name, expected)
  return cjson.decode(self.broker:await("sign/north/" .. name .. "/state", function(payload)
    return fits(cjson.decode(payload), expected)
  end))
end

-- Like `await`, for a state that must hold already.
function Site:check(name, expected)
  self:settle()
  local topic = "sign/north/" .. name .. "/state"
  local payload = self.broker:retained(topic)[topic]
  local state = cjson.decode(payload)
  assert(fits(state, expected), ("expected %s, and got %s"):format(cjson.encode(expected), payload))
  return state
end

function Site:history(name)
  return (self.service:history(name))
end

return Site
