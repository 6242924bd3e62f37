-- What the file of signs gives a sign to show: a schedule, and sources to follow. Mistakes raise.
local check = require "sign.check"
local core = require "sign.core"
local sign = require "sign"

local TOPIC_LIMIT = 1024
local DEFAULT_POLL, DEFAULT_FUNCTION_STALE = 10, 300
local FOLLOW_KEYS = { topic = true, file = true, field = true }

---@class signctl.SourceSpec
---@field name string the same for as long as it stands for the same values
---@field description string for messages
---@field kind "topic"|"file"
---@field location string
---@field field? string
---@field poll number
---@field stale number

---@class signctl.Content
---@field schedule? sign.Value
---@field sources signctl.SourceSpec[]
---@field format? function
---@field fallback? sign.Value
---@field function_options sign.SourceOptions for the functions in its values

local content = {
  KEYS = {
    schedule = true,
    follow = true,
    format = true,
    stale = true,
    fallback = true,
    poll = true,
  },
}

---For checks whose own words do not name the key.
---@param key string
---@param action function
---@return any result
function content.under_key(key, action)
  local finished, result = pcall(action)
  if not finished then
    core.raise(key .. ": " .. tostring(result):gsub("^[^\n]-:%d+: ", ""))
  end
  return result
end

local function check_follow(follow)
  if type(follow) ~= "table" then
    check.fail(follow, "it", '{topic = "..."} or {file = "..."}')
  end
  for key, value in pairs(follow) do
    check.name(key, "key", FOLLOW_KEYS)
    if check.type(value, key, "string") == "" or core.printable(value):find("\\x") then
      check.fail(value, key, "printable text")
    end
  end
  if (follow.topic == nil) == (follow.file == nil) then
    core.raise("it takes a topic or a file, and only one of them")
  elseif follow.topic and (follow.topic:find("[+#]") or #follow.topic > TOPIC_LIMIT) then
    check.fail(follow.topic, "topic", ("up to %d bytes, with no + or #"):format(TOPIC_LIMIT))
  end
end

local function read_source(given, folder)
  local follow = given.follow
  check_follow(follow)
  local kind = follow.topic and "topic" or "file"
  local location = follow[kind]
  if kind == "file" and not location:find("^/") then
    location = folder .. location
  end
  return {
    name = ("%s %s\n%s"):format(kind, follow[kind], follow.field or ""),
    description = ("the %s %s"):format(kind, location),
    kind = kind,
    location = location,
    field = follow.field,
    poll = given.poll or DEFAULT_POLL,
    stale = given.stale or math.huge,
  }
end

local function check_with_runner(given, device)
  if given.schedule ~= nil then
    content.under_key("schedule", function()
      sign.schedule():otherwise(given.schedule):on(device)
    end)
  end
  for _, key in ipairs { "stale", "fallback", "poll" } do
    if given[key] ~= nil then
      content.under_key(key, function()
        sign.schedule():on(device, { [key] = given[key] })
      end)
    end
  end
end

---@param given table
---@param device sign.Device
---@param folder string that of the file of signs, with its slash
---@return signctl.Content? content none if there is neither a schedule nor a source
function content.read(given, device, folder)
  check_with_runner(given, device)
  local sources = {}
  if given.follow ~= nil then
    sources[1] = content.under_key("follow", function()
      return read_source(given, folder)
    end)
  end
  if given.format ~= nil and check.type(given.format, "format", "function") and not sources[1] then
    core.raise("format is for a followed value, and there is no follow")
  end
  if given.schedule == nil and not sources[1] then
    return nil
  end
  return {
    schedule = given.schedule,
    sources = sources,
    format = given.format,
    fallback = given.fallback,
    function_options = {
      poll = given.poll or DEFAULT_POLL,
      stale = given.stale == nil and DEFAULT_FUNCTION_STALE or given.stale or math.huge,
      fallback = given.fallback,
    },
  }
end

return content
