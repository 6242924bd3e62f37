-- Runs the real site and its state file as the service does, but with no signals and no broker.
local read_config = require "signctl.config"
local runtime = require "sign.runtime"
local Site = require "signctl.site"
local State = require "signctl.state"

local Host = { has_broker = false }
Host.__index = Host

function Host:spawn(action)
  self.running = self.running + 1
  runtime.running_loop():spawn(action, function(finished, problem)
    self.running = self.running - 1
    self.fault = self.fault or not finished and tostring(problem)
  end)
end

function Host.on_status() end

function Host.is_catching_up()
  return false
end

function Host:on_snapshot_change(is_urgent)
  if self.state:touch(is_urgent) then
    self.event:signal()
  end
end

function Host:problem()
  return self.state:problem()
end

function Host:reload()
  self.site:configure(assert(read_config(self.folder .. "/signs.lua")))
  self.state:restore(self.site, {})
  self:on_snapshot_change(true)
end

function Host.start(folder)
  local self = setmetatable({ folder = folder, running = 0 }, Host)
  self.state = assert(State.open(folder .. "/state.json"))
  self.event = runtime.running_loop():new_event()
  self.site = Site.new(self)
  self:reload()
  self:spawn(function()
    while not self.is_stopped do
      self.event:wait(self.state:update(self.site, {}) - runtime.now())
    end
  end)
  return self
end

function Host:stop()
  self.is_stopped = true
  self.event:signal()
  assert(self.state:close(self.site, {}), "the state was not saved")
  self.site:stop()
end

return Host
