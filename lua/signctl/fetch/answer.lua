-- What a server's answer says: its headers, its text, and how long to stay away.
local core = require "sign.core"
local curl = require "sign.curl"
local encoding = require "signctl.encoding"
local runtime = require "sign.runtime"

local LONGEST_PAUSE = 24 * 3600 -- a server's slip must not stop a sign for good
local REDIRECTS = { [301] = true, [302] = true, [303] = true, [307] = true, [308] = true }
-- A server's own words are not used, since they may quote the request.
local MEANINGS = {
  [400] = "bad request",
  [401] = "it wants a login, or another one",
  [403] = "forbidden",
  [404] = "not found",
  [407] = "the proxy wants a login",
  [429] = "too many requests",
  [500] = "internal error",
  [502] = "bad gateway",
  [503] = "unavailable",
  [504] = "gateway time-out",
}
-- Servers often claim these wrongly, and the bytes tell them apart.
local DETECTED = { "^utf", "ascii$", "^iso.?8859.1$", "^latin.?1$", "1252$" }

---@class signctl.Answer
---@field private status integer
---@field private headers table<string, string> by their names in small letters
---@field private body string
local Answer = {}
Answer.__index = Answer

---@param result sign.curl.Result
---@return signctl.Answer
function Answer.new(result)
  local headers = {}
  for line in result.head:gmatch("[^\r\n]+") do
    local name, value = line:match("^([%w-]+):%s*(.*)")
    if line:find("^HTTP/") then -- interim answers may come first
      headers = {}
    elseif name then
      headers[name:lower()] = value:match("^.*%S")
    end
  end
  return setmetatable({ status = result.status, headers = headers, body = result.body }, Answer)
end

---@return string? location if it is a redirect
function Answer:redirect()
  return REDIRECTS[self.status] and self.headers.location or nil
end

---A date counts by the server's clock, since ours may not have been set.
---@return number seconds that `Retry-After` asks for, or 0
function Answer:pause()
  local asked = self.headers["retry-after"] or ""
  local seconds = asked:find("^%d+$") and tonumber(asked .. "e0")
  if not seconds then
    local now = curl.parse_date(self.headers.date or "") or runtime.wall_time()
    seconds = (curl.parse_date(asked) or now) - now
  end
  return math.max(0, math.min(seconds, LONGEST_PAUSE))
end

---@return string? problem if its status is outside 2xx
function Answer:problem()
  if self.status < 300 then
    return nil
  end
  local meaning = MEANINGS[self.status]
  return ("the server answered %d%s%s"):format(
    self.status,
    meaning and " (" .. meaning .. ")" or "",
    self:pause() > 0 and ", and asked us to wait" or ""
  )
end

local function declared_charset(content_type)
  local charset = content_type:lower():match(';%s*charset="?([%w_-]+)')
  for _, pattern in ipairs(DETECTED) do
    if charset and charset:find(pattern) then
      return nil
    end
  end
  return charset
end

---@return string text in UTF-8
function Answer:text()
  local charset = declared_charset(self.headers["content-type"] or "")
  if not charset then
    return encoding.decode(self.body)
  end
  local is_known, converted = pcall(core.to_utf8, charset, self.body)
  return encoding.decode(is_known and converted or self.body)
end

return Answer
