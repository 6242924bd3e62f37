-- Reads a followed file for the sources that share it.
local daemon = require "sign.daemon"
local encoding = require "signctl.encoding"
local files = require "signctl.files"
local payload = require "signctl.site.payload"
local runtime = require "sign.runtime"

---@class signctl.FileReader: signctl.Reader
---@field private read_at number
---@field private last? {text: string, modified: number?, at: number}
local File = {}
File.__index = File

function File:renew()
  self.read_at = -math.huge
end

local function read_file(path)
  local is_plain, modified = daemon.is_plain_file(path)
  if is_plain == false then -- to open a pipe would hold up every sign
    return nil, path .. " is not a plain file", "invalid"
  end
  local bytes, message, code = files.read_bytes(path, payload.SIZE_LIMIT)
  return bytes and encoding.decode(bytes), message, code, is_plain and tonumber(modified) or nil
end

-- A program that has died leaves its file behind, so a value is as old as its writing. Only at the
-- first reading does that rest on the wall clock.
---@private
function File:read(now)
  local text, message, code, modified = read_file(self.location)
  local last = self.last
  self.read_at = now
  if not text then
    for source in pairs(self.sources) do
      source:fail(message, code)
    end
    return
  elseif not last or last.modified ~= modified or last.text ~= text then
    local age = modified and not last and math.max(0, runtime.wall_time() - modified) or 0
    self.last = { text = text, modified = modified, at = now - age }
  end
  for source in pairs(self.sources) do
    source:receive(text, self.last.at)
  end
end

-- It is read once more before its value is called stale.
function File:poll(now, interval, stale_at)
  if now >= self.read_at + interval or stale_at and now >= stale_at and self.read_at < stale_at then
    self:read(now)
  end
  return self.read_at + interval
end

return File
