-- Fetches one URL, in a task of its own, for the sources that follow it.
local runtime = require "sign.runtime"

---What the URL readers of a site share.
---@class signctl.Web
---@field spawn fun(action: function)
---@field fetcher? signctl.Fetcher
---@field paused_until table<string, number> by URL, since it outlasts a reader whose headers change

---@class signctl.UrlReader: signctl.Reader
---@field private web signctl.Web
---@field private headers string[]
---@field private description string
---@field private started_at number
---@field private is_fetching? boolean
---@field private has_newcomers? boolean
---@field private last? {text: string, at: number}
---@field private failure? {message: string, code: sign.Code} of the last fetch
local UrlReader = {}
UrlReader.__index = UrlReader

---@param host signctl.Host
---@return fun(spec: signctl.SourceSpec): signctl.UrlReader
function UrlReader.maker(host)
  local web = { paused_until = {} }
  function web.spawn(action)
    host:spawn_unawaited(action)
  end
  return function(spec)
    return setmetatable({
      location = spec.location,
      sources = {},
      web = web,
      headers = spec.headers,
      description = spec.description,
      started_at = -math.huge,
    }, UrlReader)
  end
end

-- A reload brings no fetch forward: those who join get what the last one gave.
function UrlReader:renew()
  self.has_newcomers = true
end

local function tell(self)
  local last = self.last
  for source in pairs(self.sources) do
    if last and not (source.latest and source.latest.at >= last.at) then
      source:receive(last.text, last.at)
    end
    if self.failure then
      source:fail(self.failure.message, self.failure.code)
    end
  end
end

local function note_failure(self, message, code)
  self.failure =
    { message = ("cannot fetch %s: %s"):format(self.description, message), code = code }
end

local function fetch(self)
  local web = self.web
  web.fetcher = web.fetcher or require("signctl.fetch").new(web.spawn)
  local answer, message, code = web.fetcher:get(self.location, self.headers)
  if answer and answer:pause() > 0 then
    web.paused_until[self.location] = runtime.now() + answer:pause()
  end
  if not answer then
    note_failure(self, message, code)
  elseif answer:problem() then
    note_failure(self, answer:problem(), "io")
  else
    self.last = { text = answer:text(), at = runtime.now() }
    self.failure = nil
  end
  self.is_fetching = false
  tell(self)
end

-- The end of a fetch wakes each source's sign, which then asks again.
function UrlReader:poll(now, interval)
  if self.has_newcomers then
    self.has_newcomers = false
    tell(self)
  end
  local due = math.max(self.started_at + interval, self.web.paused_until[self.location] or now)
  if self.is_fetching then
    return math.huge
  elseif now < due then
    return due
  end
  self.web.paused_until[self.location] = nil
  self.started_at = now
  self.is_fetching = true
  self.web.spawn(function()
    fetch(self)
  end)
  return math.huge
end

return UrlReader
