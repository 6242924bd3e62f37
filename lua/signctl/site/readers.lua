-- What brings payloads to sources. Those that follow the same topic, file or URL share one reader.
local File = require "signctl.site.file_reader"
local payload = require "signctl.site.payload"
local runtime = require "sign.runtime"
local UrlReader = require "signctl.site.url_reader"

---@class signctl.Reader
---@field location string
---@field sources table<signctl.Source, true>
---@field poll fun(self, now: number, interval: number, stale_at?: number): number reads if that is due, and says when it next is
---@field renew fun(self) a source has joined, and needs a payload

local function tell(reader, text, at)
  for source in pairs(reader.sources) do
    source:receive(text, at)
  end
end

local function tell_failure(reader, message, code)
  for source in pairs(reader.sources) do
    source:fail(message, code)
  end
end

---@class signctl.TopicReader: signctl.Reader
local Topic = {}
Topic.__index = Topic

function Topic.poll()
  return math.huge
end

function Topic.renew() end

---@param text string|false false if it is too long
function Topic:receive(text)
  if text then
    tell(self, text, runtime.now())
  else
    tell_failure(self, payload.TOO_LONG, "invalid")
  end
end

---Takes the broker's copy of a message, which renews no source that has had it.
---@param text string|false
---@param is_outdated boolean a newer message has come, so it is only for those who missed that
function Topic:replay(text, is_outdated)
  for source in pairs(self.sources) do
    source.is_retained = true
    local is_news = not (is_outdated and source.latest or text and source:has_had(text))
    if is_news and text then
      source:receive(text, runtime.now())
    elseif is_news then
      source:fail(payload.TOO_LONG, "invalid")
    end
  end
end

---Gives an old message to the sources that have no value yet.
---@param text string
function Topic:offer(text)
  for source in pairs(self.sources) do
    if not source.good and not source:has_had(text) then
      source:receive(text, runtime.now())
    end
  end
end

---The broker has no copy. If it had one, that was cleared while we were away.
---@param is_outdated boolean a newer message has come
function Topic:replay_nothing(is_outdated)
  for source in pairs(self.sources) do
    if source.is_retained and not is_outdated then
      source:receive("", runtime.now())
    end
    source.is_retained = nil
  end
end

local CLASSES = { topic = Topic, file = File }

---@class signctl.Readers
---@field by_kind table<string, table<string, signctl.Reader>> by kind, and then by location
---@field private new_url_reader fun(spec: signctl.SourceSpec): signctl.Reader
local Readers = {}
Readers.__index = Readers

---@param host signctl.Host
---@return signctl.Readers
function Readers.new(host)
  local by_kind = { topic = {}, file = {}, url = {} }
  return setmetatable({ by_kind = by_kind, new_url_reader = UrlReader.maker(host) }, Readers)
end

---@param source signctl.Source
---@return signctl.Reader
function Readers:join(source)
  local spec = source.spec
  local readers = self.by_kind[spec.kind]
  local reader = readers[spec.reader_key]
    or spec.kind == "url" and self.new_url_reader(spec)
    or setmetatable({ location = spec.location, sources = {} }, CLASSES[spec.kind])
  readers[spec.reader_key] = reader
  reader.sources[source] = true
  reader:renew()
  return reader
end

---@param source signctl.Source
function Readers:leave(source)
  self.by_kind[source.spec.kind][source.spec.reader_key].sources[source] = nil
end

---Forgets the readers that no source needs.
function Readers:prune()
  for _, readers in pairs(self.by_kind) do
    for location, reader in pairs(readers) do
      if not next(reader.sources) then
        readers[location] = nil
      end
    end
  end
end

return Readers
