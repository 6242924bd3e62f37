-- The signs of a site, each kept right by a task of its own. Adapters such as MQTT and the state
-- file stand on this, and decide nothing.
local Display = require "signctl.site.display"
local Readers = require "signctl.site.readers"
local runtime = require "sign.runtime"

local STAGGER = 0.0005 -- thousands of signs that start in one turn would outlast their time-outs
local FIRST_WAIT = 2 -- for retained values and first fetches, so that a restart does not blank a sign

---What a site needs of whoever runs it.
---@class signctl.Host
---@field has_broker boolean
---@field is_catching_up fun(self): boolean the broker is sending what it has retained
---@field spawn fun(self, action: function) runs it beside the others
---@field spawn_unawaited fun(self, action: function) likewise, but a stop does not wait for it
---@field on_status fun(self, name: string, is_paced?: boolean) a sign's status may have changed; it is paced after a step, which comes no faster than the wire
---@field on_snapshot_change fun(self, is_urgent: boolean) what `snapshot` gives has changed; followed values are not urgent
---@field problem fun(self): sign.Problem? one that concerns every sign

---@class signctl.Site
---@field entries table<string, signctl.Entry> by name
---@field private host signctl.Host
---@field private displays table<string, signctl.Display>
---@field private readers signctl.Readers
local Site = {}
Site.__index = Site

---@param host signctl.Host
---@return signctl.Site
function Site.new(host)
  return setmetatable(
    { host = host, entries = {}, displays = {}, readers = Readers.new(host) },
    Site
  )
end

local function start_display(self, entry, start_at)
  local hold_until = start_at
  if (self.host.has_broker and entry:awaits_broker()) or entry:follows("url") then
    hold_until = start_at + FIRST_WAIT
  end
  local display = Display.new(entry, self.host, self.readers)
  display:hold(start_at, hold_until)
  self.displays[entry.name] = display
  self.host:spawn(function()
    display:run()
  end)
end

---Takes a file of signs. Signs that stay in it keep all that they have been told.
---@param config signctl.Config
function Site:configure(config)
  for name, display in pairs(self.displays) do
    if not config.by_name[name] then
      display:stop()
      self.displays[name] = nil
    end
  end
  self.entries = config.by_name
  for index, entry in ipairs(config.sorted) do
    if self.displays[entry.name] then
      self.displays[entry.name]:configure(entry)
    else
      start_display(self, entry, runtime.now() + (index - 1) * STAGGER)
    end
  end
  self.readers:prune()
end

---Each sign's task ends after its packet in flight.
function Site:stop()
  for _, display in pairs(self.displays) do
    display:stop()
  end
end

---@param name string
---@param asked signctl.Request
---@return true? accepted
---@return string? message
---@return sign.Code? code
function Site:apply(name, asked)
  local accepted, message, code = self.displays[name]:apply(asked)
  if not accepted then
    return nil, message, code
  end
  return true
end

---As `apply`, but it waits until the sign has the request, or that has failed or is covered.
---@param name string
---@param asked signctl.Request
---@param on_accepted? fun() is called before that wait
---@return signctl.Delivery
function Site:deliver(name, asked, on_accepted)
  return self.displays[name]:deliver(asked, on_accepted)
end

---@param name string
---@return integer? since when the sign has shown its text, as from os.time()
function Site:shown_since(name)
  return self.displays[name]:shown_since()
end

---@param name string
---@return signctl.Inspection
function Site:inspect(name)
  return self.displays[name]:inspect()
end

---For a request that could not even be read.
---@param name string
---@param message string
---@param code sign.Code
function Site:refuse(name, message, code)
  self.displays[name]:refuse(message, code)
end

---@param name string
---@return signctl.Status status
---@return boolean? is_online nil until the sign has been tried
function Site:status(name)
  return self.displays[name]:status()
end

---@param name string
---@param format "ansi"|"svg"
---@return string picture of what was last delivered
function Site:picture(name, format)
  return self.displays[name]:picture(format)
end

---@return table<string, signctl.TopicReader> readers of the followed topics, by topic
function Site:topics()
  return self.readers:topics()
end

---@param name string
---@param convert fun(moment: number): number for each time in it
---@return signctl.Snapshot snapshot all that the sign has been told, as plain data
---@return number expires_at when the next alert or countdown in it ends
function Site:snapshot(name, convert)
  return self.displays[name]:snapshot(convert)
end

---Has the sign forget what it has been told, and take this.
---@param name string
---@param snapshot signctl.Snapshot
---@param convert fun(time: number): number back to a moment
function Site:restore(name, snapshot, convert)
  self.displays[name]:restore(snapshot, convert)
end

return Site
