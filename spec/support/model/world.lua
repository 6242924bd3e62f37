-- A site of simulated signs, each beside the rules that it must follow, through one seed's steps.
local daemon = require "sign.daemon"
local fake_clock = require "spec.support.clock"
local Host = require "spec.support.model.host"
local log = require "signctl.log"
local new_random = require "spec.support.random"
local PagedRules = require "spec.support.model.paged_rules"
local Rules = require "spec.support.model.rules"
local runtime = require "sign.runtime"
local settings = require "spec.support.model.settings"
local shell = require "spec.support.shell"
local sign = require "sign"
local stderr = require "sign.io.stderr"
local steps = require "spec.support.model.steps"
local Wire = require "spec.support.model.wire"

local NOON = os.time { year = 2026, month = 6, day = 1, hour = 12 }
local STEPS, LONGEST_BACK_OFF = 80, 60
-- The rules count in whole seconds. Each step comes a little later in its second than the one
-- before, so it follows whatever else is due in that second. The signs are looked at after that.
local STEP_DELAY, LOOK_DELAY = 3 / 1024, 0.45
local PROMPT = "gap = 0, retries = 0" -- so that a packet has its result before that look

-- `World.current` is how the file of signs reaches the wires and the functions.
local World = {}
World.__index = World

function World:note(form, ...)
  table.insert(self.notes, os.date("%H:%M:%S ", self.now) .. form:format(...))
end

function World.compare(own, what, expected, found)
  if expected ~= found then
    local form = "%s: %s should be [%s], and is [%s]"
    error(form:format(own.name, what, tostring(expected), tostring(found)), 0)
  end
end

function World:sleep_until(delay)
  runtime.wait_until(self.now - NOON + delay)
  assert(not self.host.fault, self.host.fault)
end

function World:pass(seconds)
  self.now = self.now + seconds
  for _, own in ipairs(self.signs) do
    own.rules:pass(seconds)
  end
end

-- The rules leave open when a packet or a call is tried, but not for how long it may be put off.
function World:check_delays(own, expected)
  local call_is_due = self.now >= (own.rules.call.at or 0) + (own.rules.settings.poll or 0)
  World.compare(own, "a call being overdue", false, expected.needs_call and call_is_due or false)
  local retry_is_due = self.now >= (own.mended_at or math.huge) + LONGEST_BACK_OFF
  World.compare(own, "a retry being overdue", false, own.wire.has_failed and retry_is_due or false)
end

function World:check(own)
  local expected, status = own.rules:expect(), self.host.site:status(own.name)
  local is_failing = own.wire.has_failed or false
  self:check_delays(own, expected)
  if not is_failing then
    World.compare(own, "the display", expected.text, own.wire:text())
  end
  World.compare(own, "showing", expected.showing, status.showing)
  World.compare(own, "page", expected.page, status.page)
  World.compare(own, "ok", expected.ok and not is_failing, status.ok)
  World.compare(own, "the port being blamed", is_failing, status.code == "io")
  World.compare(own, "until", expected["until"], status["until"])
  if own.quiet and own.quiet.text == expected.text and not own.quiet.is_failing then
    World.compare(own, "the count of packets", own.quiet.packets, own.wire.packets)
  end
  own.quiet = nil
  local case = ("%s, %s"):format(
    status.showing,
    is_failing and "cut off" or status.ok and "ok" or "not ok"
  )
  self.seen[case] = (self.seen[case] or 0) + 1
end

function World:look()
  self:sleep_until(LOOK_DELAY)
  for _, own in ipairs(self.signs) do
    self:check(own)
  end
end

function World:write_file()
  local lines = { 'local signs, world = {}, require("spec.support.model.world").current' }
  for index, own in ipairs(self.signs) do
    local form = "do local own = world.signs[%d] signs.%s = { port = own.wire, %s, %s } end"
    table.insert(lines, form:format(index, own.name, PROMPT, settings.text(own.rules.settings)))
  end
  shell.write_file(self.folder .. "/signs.lua", table.concat(lines, "\n") .. "\nreturn signs")
end

-- Reads the file again, perhaps with a new entry for one sign. The others must not be written to.
function World:reload(changed, entry)
  for _, own in ipairs(self.signs) do
    local wire = own.wire
    if own ~= changed then
      local text = own.rules:expect().text
      own.quiet = { text = text, packets = wire.packets, is_failing = wire.has_failed }
    elseif entry.family ~= wire.family or entry.digits ~= wire.digits then
      wire:attach(entry.family, entry.digits)
    end
    own.rules:reload(own == changed and entry or own.rules.settings)
  end
  self:write_file()
  self.host:reload()
end

function World:begin_step()
  self:sleep_until(self.delay)
  for _, own in ipairs(self.signs) do
    own.rules.moment = self.now + self.delay
  end
end

function World:restart(seconds)
  self.host:stop()
  for _, own in ipairs(self.signs) do
    own.rules:stop()
  end
  self:pass(seconds)
  self:begin_step()
  assert(self.host.running == 0, "a task has outlived the service")
  for _, own in ipairs(self.signs) do
    own.rules:restart()
  end
  self.host = Host.start(self.folder)
end

function World:add_sign(name)
  local entry = settings.random(self.pick, self.has_pages)
  local rules = (self.has_pages and PagedRules or Rules).new(entry, self.now)
  local own = { name = name, wire = Wire.new(name), rules = rules }
  own.answer = self.pick { false, "42" } or nil
  function own.call()
    own.rules:called(own.answer)
    return own.answer or error("the feeder is down")
  end
  own.wire:attach(entry.family, entry.digits)
  self:note("%s is %s", name, settings.text(entry))
  self:note("the function of %s gives %s", name, own.answer or "an error")
  table.insert(self.signs, own)
end

function World:take_step(number)
  self:pass(1)
  self.delay = number * STEP_DELAY
  self:begin_step()
  for _, own in ipairs(self.signs) do
    own.rules:choose() -- a fallback may have begun in this second
  end
  self.idle = 0
  self.pick(self.has_pages and steps.paged or steps.plain)(self, self.pick(self.signs))
  self:look()
  for _ = 1, self.idle do
    self:pass(1)
    self:look()
  end
end

function World:play()
  self:add_sign("gate")
  self:add_sign("lobby")
  self:write_file()
  self.host = Host.start(self.folder)
  self:look()
  for number = 1, STEPS do
    self:take_step(number)
  end
  self.host:stop()
end

local function isolate()
  local uptime, say = daemon.uptime, log.say
  fake_clock(NOON)
  daemon.uptime = runtime.now -- by which the state file tells how long the service was away
  function log.say() end
  stderr.redirect(log.say)
  shell.defer(function()
    daemon.uptime = uptime
    log.say = say
    stderr.redirect(nil)
  end)
end

local function run_seed(seed, seen, has_pages)
  local self =
    setmetatable({ now = NOON, signs = {}, notes = {}, retained = {}, seen = seen }, World)
  self.has_pages = has_pages
  self.random = new_random(seed * 48271 % 2147483647)
  function self.pick(list)
    return list[self.random(1, #list)]
  end
  self.folder = shell.folder()
  World.current = self
  isolate()
  local finished, problem = pcall(sign.parallel, {
    function()
      self:play()
    end,
  })
  shell.clean_up()
  if not finished then
    self:note("%s", tostring(problem))
    error(("seed %d breaks the rules:\n%s"):format(seed, table.concat(self.notes, "\n")), 0)
  end
end

-- Raises at the first seed that fails, with its steps. Returns how often each case was seen.
function World.run(first, last, has_pages)
  local seen = {}
  for seed = first, last do
    run_seed(seed, seen, has_pages)
  end
  return seen
end

return World
