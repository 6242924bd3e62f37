-- The signs of the configuration: the only ports that the gateway will ever open.
local read_site = require "signctl.site.file"

local signs = {
  ---@type table<string, signctl.Entry>
  by_name = {},
  ---@type signctl.Entry[]
  sorted = {},
}

---Raises at the first mistake in the file.
---@param path string
function signs.load(path)
  local site, message = read_site(path)
  if not site then
    error(message, 0)
  end
  signs.by_name, signs.sorted = site.by_name, site.sorted
end

---A simulator lives in one worker, so each picture comes from a new one.
---@param target signctl.Entry
---@param bytes string
---@return string svg
function signs.draw(target, bytes)
  local virtual = target:new_simulator()
  virtual:feed(bytes)
  return virtual:render("svg")
end

return signs
