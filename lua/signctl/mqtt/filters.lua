-- A set of topic filters, each with a value. They form a tree by their levels, so a topic is matched
-- without a look at the filters that go another way.

---@class signctl.Filters
---@field package value any of the filter that ends here
---@field package below table<string, signctl.Filters> by the next level
local Filters = {}
Filters.__index = Filters

---@return signctl.Filters
function Filters.new()
  return setmetatable({ below = {} }, Filters)
end

---@param filter string
---@return boolean
function Filters.has_wildcard(filter)
  return filter:find("[+#]") ~= nil
end

-- Returns the level that starts there, and where the next does, if there is one.
local function level_at(text, start)
  local slash = text:find("/", start, true)
  return text:sub(start, slash and slash - 1 or -1), slash and slash + 1
end

local function put(node, filter, start, value)
  if not start then
    node.value = value
    return
  end
  local level, rest = level_at(filter, start)
  local child = node.below[level] or Filters.new()
  put(child, filter, rest, value)
  node.below[level] = (child.value ~= nil or next(child.below)) and child or nil
end

---@param filter string
---@param value any nil removes the filter
function Filters:set(filter, value)
  put(self, filter, 1, value)
end

local function collect(node, topic, start, found)
  local takes_wildcards = start ~= 1 or topic:sub(1, 1) ~= "$" -- those are the broker's own
  if takes_wildcards and node.below["#"] then
    table.insert(found, node.below["#"].value)
  end
  if not start then
    found[#found + 1] = node.value
    return
  end
  local level, rest = level_at(topic, start)
  if node.below[level] then
    collect(node.below[level], topic, rest, found)
  end
  if takes_wildcards and node.below["+"] then
    collect(node.below["+"], topic, rest, found)
  end
end

---@param topic string
---@return any[] values of the filters that match it
function Filters:match(topic)
  local found = {}
  collect(self, topic, 1, found)
  return found
end

return Filters
