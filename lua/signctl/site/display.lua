-- One sign of a site: a runner, with the layers that requests and pages give it. Its status is
-- worked out from those whenever it is asked for.
local core = require "sign.core"
local deliveries = require "signctl.site.deliveries"
local ErrorLog = require "sign.schedule.error_log"
local Layer = require "sign.schedule.layer"
local log = require "signctl.log"
local Output = require "signctl.site.output"
local Pages = require "signctl.site.pages"
local RequestLayers = require "signctl.site.request_layers"
local Runner = require "sign.schedule.runner"
local runtime = require "sign.runtime"

local REFUSAL_SECONDS = 300
local CATCH_UP_TICK = 1

---A sign's `state`, as the manual describes it.
---@class signctl.Status
---@field text string
---@field ok boolean
---@field time integer
---@field showing? signctl.Kind|"nothing"
---@field page? string
---@field until? integer
---@field code? sign.Code
---@field message? string
---@field warning? string

---@class signctl.Snapshot
---@field requests signctl.SavedRequest[]
---@field pages? table<string, signctl.SavedPage> those of the file of signs

---@alias signctl.Kind "alert"|"set"|"source"|"fallback"|"schedule"|"page"

---What the site notes on each of its layers.
---@class signctl.Tag
---@field kind signctl.Kind
---@field request? signctl.Request
---@field warning? string

---@class signctl.Display: signctl.SourceListener
---@field private name string
---@field private host signctl.Host
---@field private output signctl.Output
---@field private in_use? signctl.Output that of the last step
---@field private runner sign.CoreRunner
---@field private request_layers signctl.RequestLayers
---@field private pages signctl.Pages
---@field private refusals sign.ErrorLog
---@field private refused_at? number while the last request was a refused one
---@field private source_errors sign.ErrorLog
---@field private start_at number
---@field private hold_until number unless it is given something to show sooner
---@field private waiters? signctl.Waiter[] for the next step
---@field private is_stopped? boolean
---@field private has_tried? boolean its runner has taken a step
local Display = {}
Display.__index = Display

-- At the start, a sign is held as it is until there is something to show, so that it does not blank.
local function release_hold(self)
  self.hold_until = self.start_at
end

---@param entry signctl.Entry
---@param host signctl.Host
---@param readers signctl.Readers
---@return signctl.Display
function Display.new(entry, host, readers)
  local output = Output.new(entry)
  local runner = Runner.new(output.device, output:runner_settings())
  local self = setmetatable({
    name = entry.name,
    host = host,
    output = output,
    runner = runner,
    refusals = ErrorLog.new(entry.name, "it has accepted a request again"),
    source_errors = ErrorLog.new(entry.name, "its source has a good value again"),
    start_at = 0,
    hold_until = 0,
  }, Display)
  self.pages = Pages.new(readers, self)
  self.request_layers = RequestLayers.new(runner, self.pages, output)
  self.pages:configure(entry, output)
  runner:put(Layer.new { name = "pages", priority = -math.huge, chooser = self.pages })
  return self
end

function Display:on_source(is_complete)
  if is_complete then
    release_hold(self)
  end
  self.host:on_snapshot_change(false)
  self.runner:wake()
end

---@param start_at number it sends nothing sooner
---@param hold_until number nor before this, unless it is given something to show
function Display:hold(start_at, hold_until)
  self.start_at = start_at
  self.hold_until = hold_until
end

---Notes a request that cannot be shown, for the status and the log.
---@param message? string
---@param code? sign.Code
function Display:refuse(message, code)
  self.refused_at = runtime.now()
  self.refusals:report(message --[[@as string]], code --[[@as sign.Code]])
  self.runner:wake()
  self.host:on_status(self.name)
end

---Takes the sign's entry from a file that was read again.
---@param entry signctl.Entry
function Display:configure(entry)
  if not self.output:take(entry) then
    self.output = Output.new(entry, self.output)
    self.runner:configure(self.output.device, self.output:runner_settings())
    self.refused_at = nil -- it was another sign that refused
    local message, code = self.request_layers:configure(self.output)
    if message then
      self:refuse(message, code)
    end
  end
  self.pages:configure(entry, self.output)
  self.runner:wake()
end

---@param asked signctl.Request
---@return sign.Layer|true? accepted the layer that it put, if any
---@return string? message
---@return sign.Code? code
function Display:apply(asked)
  local accepted, message, code = self.request_layers:apply(asked, runtime.now())
  if not accepted then
    self:refuse(message, code)
    return nil, message, code
  end
  self.refused_at = nil
  if self.request_layers:has_layers() then
    release_hold(self)
  end
  self.runner:wake()
  self.host:on_snapshot_change(true)
  return accepted
end

---Applies a request, and waits for what comes of it.
---@param asked signctl.Request
---@param on_accepted? fun()
---@return signctl.Delivery
function Display:deliver(asked, on_accepted)
  if self.is_stopped then
    return deliveries.STOPPED
  end
  local accepted, message, code = self:apply(asked)
  if not accepted then
    return { message = message, code = code }
  elseif on_accepted then
    on_accepted()
  end
  local layer = accepted ~= true and accepted or nil
  local _, in_control = self.runner:list(runtime.now())
  if layer and layer == in_control then
    self.runner:resend() -- whoever asks again may be looking at a sign that has lost it
  end
  release_hold(self)
  self.waiters = self.waiters or {}
  return deliveries.await(self.waiters, layer)
end

local function refusal_ends_at(self)
  return self.refused_at and self.refused_at + REFUSAL_SECONDS or math.huge
end

-- Each step logs, and not each message, so that a flood of messages does not flood the log.
local function update_log(self, now, warnings)
  local problem = self.pages:source_problem(now)
  if problem then
    self.source_errors:report(problem.message, problem.code)
  elseif self.pages:has_value() then
    self.source_errors:clear()
  else
    self.source_errors:forget()
  end
  if now >= refusal_ends_at(self) then
    self.refused_at = nil
    self.refusals:forget()
  elseif not self.refused_at then
    self.refusals:clear()
  end
  for _, warning in ipairs(warnings) do
    log.say(self.name .. ": " .. warning)
  end
end

-- A step that was cancelled, for a reload or a stop, has settled nothing.
local function settle(self, waiters)
  local _, is_delivered = self.runner:current()
  if is_delivered or self.runner:failure() then
    deliveries.settle(waiters, self.runner)
    return
  end
  for _, waiter in ipairs(self.waiters or {}) do
    table.insert(waiters, waiter)
  end
  self.waiters = waiters
end

-- Returns when it is next due.
local function step_runner(self)
  local waiters = self.waiters
  self.waiters = nil
  local seconds = self.runner:step()
  local showing = assert(self.runner:current())
  self.has_tried = true
  if not RequestLayers.is_from_pages(showing) then
    self.pages:interrupt()
  end
  if waiters then
    settle(self, waiters)
  end
  if self.pages:has_functions() then
    self.host:on_snapshot_change(false)
  end
  return runtime.now() + seconds
end

local function step(self)
  if self.in_use and self.in_use ~= self.output then -- a reload has replaced it
    self.in_use:close()
  end
  self.in_use = self.output
  local due, warnings = self.pages:update(runtime.now())
  update_log(self, runtime.now(), warnings)
  if self.hold_until > self.start_at and not self.has_tried and self.host:is_catching_up() then
    self.hold_until = math.max(self.hold_until, runtime.now() + CATCH_UP_TICK)
  end
  if runtime.now() < self.hold_until then
    due = math.min(due, self.hold_until)
  else
    due = math.min(due, step_runner(self))
  end
  self.host:on_status(self.name, true)
  return math.min(due, refusal_ends_at(self)) - runtime.now()
end

---Runs until `stop`.
function Display:run()
  self.runner:run(function()
    return step(self)
  end)
  deliveries.settle(self.waiters or {})
  if self.in_use then
    self.in_use:close()
  end
end

function Display:stop()
  self.is_stopped = true
  self.pages:close()
  self.runner:cancel()
end

local function recent_refusal(self, now)
  if self.refused_at and now < refusal_ends_at(self) then
    return self.refusals.latest
  end
  return nil
end

local function first_problem(self, now)
  return self.runner:failure()
    or self.pages:source_problem(now)
    or self.runner:problem()
    or self.host:problem()
    or recent_refusal(self, now)
end

local function describe_showing(self, status, showing)
  local layer = showing.layer
  local tag = layer and layer.tag or {}
  if showing.page and showing.page.name then
    status.showing = "page"
    status.page = showing.page.name
  elseif layer and showing.is_fallback then
    status.showing = "fallback"
  else
    status.showing = tag.kind or "nothing"
  end
  if tag.warning then
    status.warning = core.printable(tag.warning)
  end
  local ends = showing.plan.ends_at or math.huge
  if tag.kind == "alert" then
    ends = math.min(ends, math.floor(self.runner:timestamp(layer:ends_at()) + 0.5))
  end
  status["until"] = ends < math.huge and ends or nil
end

---@return signctl.Status status
---@return boolean? is_online nil until the sign has been tried
function Display:status()
  local now = runtime.now()
  local problem = first_problem(self, now)
  local status = {
    text = self.output.text,
    ok = not problem,
    time = problem and problem.time or self.output.delivered_at or math.floor(runtime.wall_time()),
    code = problem and problem.code,
    message = problem and problem.message,
    warning = self.pages:warning(now),
  }
  local showing = self.runner:current()
  if showing then
    describe_showing(self, status, showing)
  end
  return status, self.has_tried and not self.runner:failure()
end

---@return integer? since when the text that was last delivered came first, as from os.time()
function Display:shown_since()
  return self.output.changed_at
end

---What a sign has been told, for an editor.
---@class signctl.Inspection
---@field value? any what is in control, which is no schedule and no function
---@field request? signctl.Request what asked for that, if anything did
---@field requests {request: signctl.Request, ends_at: number?}[] its alerts, set value and pushed pages; the ends are as from os.time()

---@return signctl.Inspection
function Display:inspect()
  local showing = self.runner:current()
  local now = runtime.now()
  local tag = showing and showing.layer and showing.layer.tag
  local inspection = { value = showing and showing.value, request = tag and tag.request }
  inspection.requests = self.request_layers:snapshot(function(moment)
    return runtime.wall_time() + moment - now
  end, now)
  for index, saved in ipairs(inspection.requests) do
    local seconds = saved.request.seconds
    inspection.requests[index] =
      { request = saved.request, ends_at = seconds and saved.at + seconds }
  end
  return inspection
end

---@param format "ansi"|"svg"
---@return string
function Display:picture(format)
  return self.output:picture(format)
end

---@param convert fun(moment: number): number
---@return signctl.Snapshot
---@return number expires_at
function Display:snapshot(convert)
  local requests, expires_at = self.request_layers:snapshot(convert, runtime.now())
  return { requests = requests, pages = self.pages:snapshot(convert) }, expires_at
end

---@param snapshot signctl.Snapshot
---@param convert fun(time: number): number
function Display:restore(snapshot, convert)
  local message, code = self.request_layers:restore(snapshot.requests, convert)
  if message then
    self:refuse(message, code)
  elseif self.request_layers:has_layers() then
    release_hold(self)
  end
  self.pages:restore(snapshot.pages or {}, convert)
  self.runner:wake()
end

return Display
