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

---@param text string|false the broker's retained copy
---@param is_outdated boolean a newer message has come
function Topic:on_replay(text, is_outdated)
  for source in pairs(self.sources) do
    source:on_replay(text, is_outdated)
  end
end

---@param is_outdated boolean a newer message has come
function Topic:on_nothing_retained(is_outdated)
  for source in pairs(self.sources) do
    source:on_nothing_retained(is_outdated)
  end
end

---@param text string an old message, for the sources that have no value yet
function Topic:offer(text)
  for source in pairs(self.sources) do
    source:offer(text)
  end
end

local CLASSES = { topic = Topic, file = File }

---@class signctl.Readers
---@field private by_kind table<string, table<string, signctl.Reader>> by kind, and then by location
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
  if not reader and spec.kind == "url" then
    reader = self.new_url_reader(spec)
  elseif not reader then
    reader = setmetatable({ location = spec.location, sources = {} }, CLASSES[spec.kind])
  end
  readers[spec.reader_key] = reader
  reader.sources[source] = true
  reader:renew()
  return reader
end

---@param source signctl.Source
function Readers:leave(source)
  self.by_kind[source.spec.kind][source.spec.reader_key].sources[source] = nil
end

---@return table<string, signctl.TopicReader> readers by topic
function Readers:topics()
  return self.by_kind.topic --[[@as table<string, signctl.TopicReader>]]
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
