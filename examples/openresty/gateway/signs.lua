-- The signs of the configuration: the only ports that the gateway will ever open.
local read_site = require "signctl.config"

local signs = {
  ---@type table<string, signctl.Entry>
  by_name = {},
  ---@type signctl.Entry[]
  sorted = {},
  file_name = "", -- without its folder
}

---Raises at the first mistake in the file.
---@param path string
function signs.load(path)
  local site, message = read_site(path)
  if not site then
    error(message, 0)
  end
  signs.by_name, signs.sorted = site.by_name, site.sorted
  signs.file_name = path:match("[^/]*$")
end

return signs
